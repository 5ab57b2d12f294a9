#pragma once

#include <vector>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/ranks/halo.hpp>

namespace inlay::linalg {

/// A rank's rows of a distributed matrix, followed by those of the other ranks that it has copies of, as a
/// square matrix. Smoothing on all of these, and keeping the own rows' result, is the restricted additive
/// Schwarz method (Cai and Sarkis 1999). Without the overlap, waves reflect at every rank's edge.
class Overlap {
 public:
  /// `halo` fills the matrix's `columns` that are not its rows. Makes room for the other ranks' blocks after
  /// the matrix's own. Collective.
  Overlap(BlockMatrix& matrix, const mesh::Halo& halo, int columns);

  const Pattern& pattern() const { return pattern_; }
  /// Where the matrix holds that entry of the pattern.
  int place(int entry) const { return places_[entry]; }

  /// Fetches the other ranks' blocks. Collective.
  void fill(BlockMatrix& matrix) const { blocks_.fill(matrix.values.data(), matrix.size * matrix.size); }
  /// Fetches the other ranks' rows of a vector that has `width` numbers for each row. Collective.
  void fill(float* values, int width) const { rows_.fill(values, width); }

 private:
  Pattern pattern_;
  std::vector<int> places_;
  mesh::Halo rows_, blocks_;
};

}  // namespace inlay::linalg
