#pragma once

#include <span>
#include <vector>

#include <inlay/mesh/hierarchy.hpp>

namespace inlay::adapt {

/// Some cells, and their places in a longer list.
struct Tile {
  std::vector<mesh::CellRef> cells;
  std::vector<int> numbers;
};

/// Cuts `cells` into compact tiles of at most `size`, whose equations read few cells of other tiles.
std::vector<Tile> compact_tiles(const mesh::Hierarchy& hierarchy, std::span<const mesh::CellRef> cells,
                                int size);

}  // namespace inlay::adapt
