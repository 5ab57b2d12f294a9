#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// Dividing the compute cells evenly. Of the nodes, only the roots' are read. All is collective.
namespace inlay::mesh {

/// Tiles of the roots in that many `parts`, by recursive bisection in their index spaces. Each tile's `rank`
/// is its part, in rising order. A root cell stays with all cells over it, and with its column of thin cells.
/// The result does not depend on the ranks that find it.
std::vector<Tile> divide_roots(const Comm& comm, const Grid& grid, const Overset& overset, int parts);

/// What a rank keeps beside its own cells.
enum class Keeping { surroundings, everything };

/// A part for each rank.
Territory divide_work(const Comm& comm, const Grid& grid, const Overset& overset, Keeping keeping);

}  // namespace inlay::mesh
