#pragma once

#include <string>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// `components` values for each stored cell of a grid; a cell's values lie together.
template <class T>
struct PerCell {
  int components = 1;
  std::vector<Box> boxes;
  std::vector<std::vector<T>> blocks;

  PerCell() = default;
  explicit PerCell(const Grid& grid, int count = 1, T value = T{}) : components(count) {
    for (const Block& block : grid.blocks) {
      boxes.push_back(block.cells);
      blocks.emplace_back(block.cells.size() * count, value);
    }
  }

  bool empty() const { return blocks.empty(); }
  T* values(const CellRef& cell) {
    INLAY_ASSERT(boxes[cell.block].contains(cell.at));
    return &blocks[cell.block][boxes[cell.block].offset(cell.at) * components];
  }
  const T* values(const CellRef& cell) const {
    INLAY_ASSERT(boxes[cell.block].contains(cell.at));
    return &blocks[cell.block][boxes[cell.block].offset(cell.at) * components];
  }
  /// The cell's first component.
  T& operator[](const CellRef& cell) { return *values(cell); }
  const T& operator[](const CellRef& cell) const { return *values(cell); }
  bool operator==(const PerCell&) const = default;
};

using Field = PerCell<double>;

/// A field as files hold it, with a name for each component.
struct NamedField {
  std::string name;
  std::vector<std::string> components;
  Field field;
};

}  // namespace inlay::mesh
