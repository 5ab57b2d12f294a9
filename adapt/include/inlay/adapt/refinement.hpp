#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include <inlay/mesh/overset.hpp>

namespace inlay::geometry {
class Surface;
}

namespace inlay::adapt {

struct RefinementOptions {
  double fraction = 0.1;  ///< The share of compute cells to flag.
  /// `interpolated` is the published method: midpoint subdivision, and a rim for the fringes.
  mesh::Coupling coupling = mesh::Coupling::conservative;
  int max_level = 20;                     ///< Cells of this level are not refined.
  std::optional<std::int64_t> max_cells;  ///< Fewer cells are flagged, so that no more than these compute.
  /// Keeps the refined region symmetric about a plane normal to `lift_axis`, if the roots are.
  bool mirror = false;
  int lift_axis = 1;
  /// Sibling cells are dropped if their parent's indicator would be below this share of the smallest flagged
  /// one. Zero keeps all refinement.
  double drop_below = 0.05;
  /// Cells that may be refined unflagged, for each flagged one, to make patches fewer. Conservative only.
  double white_space = 0.25;
  int rim = 2;  ///< Parent cells added around each patch under interpolated coupling.
  /// Refines each stack of thin cells, as across a boundary layer, whole or not at all. Conservative only.
  bool whole_columns = false;
  /// Reads an indicator with a component for each axis, and halves cells along the axes that pay. About as
  /// many cells are added as `fraction` adds otherwise. Conservative only.
  bool by_axis = false;
  /// With `by_axis`, the share of today's error that is finally to be left. No more is flagged than that
  /// needs.
  std::optional<double> final_error;
  /// With `by_axis`, fewer cells are flagged so that the compute cells grow by no more than this factor, if
  /// any may.
  std::optional<double> growth;
  /// With `by_axis`, whether a root's cell may gain two levels at once where one would not do. None may by
  /// default.
  std::function<bool(const mesh::CellRef&)> may_leap;
};

struct Refinement {
  mesh::Grid grid;
  std::int64_t flagged = 0;   ///< Zero if and only if `grid` is the old one, unchanged.
  bool budget_bound = false;  ///< Whether `max_cells` held the flagged count down, perhaps to zero.
};

/// The grid that refines the compute cells with the largest `indicator`. Every patch is made anew. New wall
/// nodes go onto `surface`, if there is one. Throws RunError if a cell would fold. Not collective: equal
/// arguments give equal grids.
Refinement refine_where(const mesh::Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator,
                        const geometry::Surface* surface, const RefinementOptions& options = {});

/// The last step of `refine_where`: the roots of `grid` with `patches`, as `PatchPlanner` lays them out,
/// subdivided, projected and warped. Throws RunError if a cell would fold.
mesh::Grid subdivide(const mesh::Grid& grid, std::span<const mesh::Patch> patches,
                     const geometry::Surface* surface, const RefinementOptions& options = {});

/// The finest level at which the indices of `grid` do not overflow.
int deepest_level(const mesh::Grid& grid);

/// Halves every cell of every block, by the node rule of the grid's coupling. Blocks keep their order and
/// patches their level, so cell `c` of block `b` becomes the cells `refined(c) + corner(n)` of block `b`.
mesh::Grid refine_uniformly(const mesh::Grid& grid, const geometry::Surface* surface);

/// The same, but a cell may fold: for a grid that is not solved on.
mesh::Grid halve_unchecked(const mesh::Grid& grid, const geometry::Surface* surface);

/// Moves the wall nodes of a grid without patches onto `surface`, and the volume with them. A grid that has
/// patches, or that lies on the surface already, is returned as it is. Throws RunError if a cell would fold.
mesh::Grid snap_to_surface(mesh::Grid grid, const geometry::Surface& surface);

}  // namespace inlay::adapt
