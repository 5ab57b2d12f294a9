#pragma once

#include <inlay/adapt/driver.hpp>
#include <inlay/geometry/warp_transpose.hpp>

// A grid that follows its walls, and how the objectives change as it does.
namespace inlay::adapt {

/// As `geometry::warped` for the roots of a whole grid, whose wall nodes alone are given to `motion`. Each
/// node of a patch moves by a cubic interpolation of its root's motion, so thin cells keep their shapes.
mesh::Grid warp_with_patches(const mesh::Grid& grid, const geometry::WallMotion& motion,
                             const geometry::WarpOptions& options = {});

struct ShapeGradients {
  int dim = 3;
  std::vector<mesh::Point> nodes;  ///< The distinct wall nodes of the roots.
  std::vector<geometry::RootFace> faces;
  std::vector<flow::Objective> objectives;
  std::vector<std::vector<mesh::Point>> gradients;  ///< For each objective, its derivative by each node.
  double seconds = 0;

  /// For each face, the change in the `n`th objective for each unit of volume that the body gains there.
  std::vector<double> densities(std::size_t n) const;
};

/// For each adjoint of a converged cycle, at its incidence, as the grid follows by `warp_with_patches`. The
/// assembly keeps its statuses and its donors. Collective, and the same on all ranks.
ShapeGradients shape_gradients(const Problem& problem, const Cycle& cycle);

}  // namespace inlay::adapt
