#pragma once

#include <numeric>
#include <vector>

#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::linalg {

/// The numbers of a rank's block rows and columns among all ranks' rows, which are counted rank by rank.
struct Numbering {
  int first_row = 0;
  std::vector<int> columns;

  /// `halo` fills the columns that are not among this rank's `rows`. Collective.
  Numbering(const mesh::Halo& halo, int rows, int column_count) : columns(column_count) {
    const std::vector<int> counts = halo.comm().all_gather(std::vector{rows});
    first_row = std::reduce(counts.begin(), counts.begin() + halo.comm().rank());
    std::iota(columns.begin(), columns.end(), first_row);
    halo.fill(columns.data(), 1);
  }
};

}  // namespace inlay::linalg
