#pragma once

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::linalg {

/// The next coarser level of a distributed matrix, whose unknowns are groups of strongly coupled ones.
struct Aggregation {
  std::vector<int> groups;  ///< The coarse row of each fine row.
  std::vector<int> places;  ///< The coarse block that each fine block adds to.
  Pattern pattern;
  mesh::Halo halo;
  int columns = 0;
};

/// Pairs this rank's rows `passes` times over. `columns` counts its rows and its copies. Collective.
Aggregation aggregate(const BlockMatrix& matrix, const mesh::Halo& halo, int columns, int passes);

}  // namespace inlay::linalg
