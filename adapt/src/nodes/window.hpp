#pragma once

#include <span>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::adapt {

/// For each block, a box of its cells, which may be empty. Together they hold every cell whose nodes the
/// fluxes of `cells` read, on the grid itself or on one that is halved along any axes. An overset grid's
/// window is all of it, since a fringe's donors may lie anywhere. Not collective.
std::vector<mesh::Box> window_around(const mesh::Grid& grid, const mesh::Overset& overset,
                                     std::span<const mesh::CellRef> cells);

/// For each block, a box that holds its cells at walls.
std::vector<mesh::Box> window_of_walls(const mesh::Grid& grid);

}  // namespace inlay::adapt
