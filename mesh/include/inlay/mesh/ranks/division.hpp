#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::mesh {

/// What the parts of a division have equal shares of.
enum class Balance {
  cells,  ///< That compute.
  cost    ///< Of a solver: those cells, the ghosts round their patches, and their halo.
};

/// Tiles of the roots in that many equal `parts`, by recursive bisection in the roots' index spaces. Each
/// tile's `rank` is its part, in rising order. A root cell stays with all cells over it, and with its column
/// of thin cells. Of the nodes, it reads only the roots'. Collective if the grid is distributed; the result
/// does not depend on how.
std::vector<Tile> divide_roots(const Grid& grid, const Overset& overset, int parts,
                               Balance balance = Balance::cells);

}  // namespace inlay::mesh
