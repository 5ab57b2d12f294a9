#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::mesh {

/// Tiles of the roots in that many `parts` with equal numbers of compute cells, by recursive bisection in the
/// roots' index spaces. Each tile's `rank` is its part, in rising order. A root cell stays with all cells
/// over it, and with its column of thin cells. Of the nodes, it reads only the roots'. Collective if the grid
/// is distributed; the result does not depend on how.
std::vector<Tile> divide_roots(const Grid& grid, const Overset& overset, int parts);

}  // namespace inlay::mesh
