#pragma once

#include <vector>

#include <inlay/mesh/composite.hpp>

namespace inlay::adapt {

/// For each root, its axis in each of the grid's directions. Roots agree across their largest connections;
/// round a wing's tip or a pole, they cannot agree across all.
std::vector<mesh::Index> grid_directions(const mesh::Grid& grid);

/// A grid with every cell halved along one axis or none, on which a given flow's fluxes can be evaluated. Its
/// fringe cells count as compute cells, and a connection is cut where its two sides are halved differently.
class HalvedGrid {
 public:
  /// `fine` is the grid of `coarse` halved along every axis, and lends the nodes that it holds. `axes` has
  /// those to halve for each root.
  HalvedGrid(const mesh::Composite& coarse, const mesh::Grid& fine, std::vector<mesh::Axes> axes);
  HalvedGrid(const HalvedGrid&) = delete;
  HalvedGrid& operator=(const HalvedGrid&) = delete;

  const mesh::Composite& composite() const { return composite_; }
  mesh::Axes axes(int block) const { return axes_[coarse_.hierarchy().place(block).root]; }
  /// For each block, the levels that each axis has fewer than the fine grid.
  std::vector<mesh::Index> fewer_levels() const;
  /// One of its cells, as a part of a cell of the coarse grid.
  mesh::LevelCell as_part(const mesh::CellRef& cell) const;
  /// Whether the fluxes of the parts of a coarse cell feel a cut connection.
  bool near_cut(const mesh::CellRef& cell) const;

 private:
  mesh::Grid halved(const mesh::Grid& fine);
  mesh::Overset statuses() const;

  const mesh::Composite& coarse_;
  std::vector<mesh::Axes> axes_;
  std::vector<std::vector<mesh::Connection>> cuts_;  // Of each coarse root.
  mesh::Grid grid_;
  mesh::Overset overset_;
  mesh::Composite composite_;
};

}  // namespace inlay::adapt
