#pragma once

#include <vector>

#include <inlay/mesh/grid.hpp>

// What the periodic connections of a grid's roots add up to.
namespace inlay::mesh {

bool is_periodic(const Grid& grid);

/// The first period that rotates, if there is one.
std::optional<Period> sector_of(const Grid& grid);

/// The motions that lay the grid on its neighbouring copies, those across its corners too. None if it is not
/// periodic.
std::vector<Period> neighbouring_copies(const Grid& grid);

}  // namespace inlay::mesh
