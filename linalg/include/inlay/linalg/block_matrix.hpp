#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <inlay/mesh/error.hpp>

namespace inlay::linalg {

/// Which blocks of a sparse matrix exist. Columns from `rows()` on belong to other ranks.
struct Pattern {
  std::vector<int> starts{0};
  std::vector<int> columns;  ///< Sorted in each row.

  Pattern() = default;
  /// Holds the given (row, column) pairs and the diagonal.
  Pattern(int rows, const std::vector<std::pair<int, int>>& entries);

  int rows() const { return int(starts.size()) - 1; }
  /// The place of a block that exists.
  int find(int row, int column) const {
    int place = starts[row];
    while (columns[place] != column) ++place;
    INLAY_ASSERT(place < starts[row + 1]);
    return place;
  }
};

/// A sparse matrix of small dense blocks, each stored by columns. Single precision is enough to precondition.
struct BlockMatrix {
  static constexpr int padding = 8;  ///< Lets a whole vector register be read at the last column.

  int size = 0;  ///< Of a block.
  Pattern pattern;
  std::vector<float> values;

  BlockMatrix() = default;
  BlockMatrix(int block_size, Pattern blocks)
      : size(block_size),
        pattern(std::move(blocks)),
        values(pattern.columns.size() * size * size + padding) {}

  float* block(int place) { return &values[std::size_t(place) * size * size]; }
  const float* block(int place) const { return &values[std::size_t(place) * size * size]; }
};

}  // namespace inlay::linalg
