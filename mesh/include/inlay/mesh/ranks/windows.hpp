#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// The parts of a grid that a rank keeps.
namespace inlay::mesh {

/// The cells whose nodes a block has.
constexpr Box held_cells(const Block& block, int dim) {
  return block.nodes.empty() ? Box{} : Box{block.nodes.lo, block.nodes.hi - corner(all_axes(dim))};
}

Window held_window(const Grid& grid);

/// All of each root, and nothing of the patches.
Window root_window(const Grid& grid);

/// For each root, the least box that holds its part of `roots`, and of that many `layers` round them.
Window roots_around(const Grid& grid, std::span<const BlockBox> roots, int layers);

/// The same, and for each patch the least box that holds its cells over those. Where they lie on both sides
/// of a seam, a root's box runs all the way round, but most of its patches stay out.
Window window_over(const Grid& grid, std::span<const BlockBox> roots, int layers);

/// How many layers of root cells the fluxes of a cell read. A ghost within two cells of a cell has its parent
/// within one of the cell's parent, and rests on the neighbours of that, and so on up to the roots. A
/// diagonal step round a singular edge lands one further.
inline constexpr int flux_reach = 3;

/// Holds every cell whose nodes or values the fluxes of `cells` read, on the grid itself or on one that is
/// halved along any axes. That takes in the donors of their fringes, and all of a grid whose patches are
/// interpolated. Collective if the grid is distributed.
Window window_around(const Grid& grid, const Overset& overset, std::span<const BlockBox> cells);

/// Gives the patches' cells of `status` the statuses of their roots' cells, and blanks the compute cells that
/// they cover. Its boxes may be a `window_over` some roots.
void nest_statuses(const Grid& grid, PerCell<Status>& status);

}  // namespace inlay::mesh
