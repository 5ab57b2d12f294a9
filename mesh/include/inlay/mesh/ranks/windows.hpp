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

/// A box for each root, and then the cells of each patch that lie over those.
Window window_over(const Grid& grid, Window roots);

/// Holds every cell whose nodes or values the fluxes of `cells` read, on the grid itself or on one that is
/// halved along any axes. That takes in the donors of their fringes, and all of a grid whose patches are
/// interpolated. Collective if the grid is distributed.
Window window_around(const Grid& grid, const Overset& overset, std::span<const BlockBox> cells);

/// Gives the patches' cells of `status` the statuses of their roots' cells, and blanks the compute cells that
/// they cover. Its boxes must be whole, or a `window_over` some roots.
void nest_statuses(const Grid& grid, PerCell<Status>& status);

}  // namespace inlay::mesh
