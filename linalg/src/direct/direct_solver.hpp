#pragma once

#include <inlay/mesh/ranks/halo.hpp>

#include "direct/dense.hpp"
#include "direct/dissection.hpp"

namespace inlay::linalg {

/// A multifrontal LU factorisation in single precision. Every rank sees the whole matrix and factors some
/// subtrees of its nested dissection; all repeat the few fronts above those. All methods are collective.
class DirectSolver {
 public:
  /// The matrix has `columns` block columns; `halo` fills those that are not its rows.
  DirectSolver(const BlockMatrix& matrix, const mesh::Halo& halo, int columns);

  void factor(const BlockMatrix& matrix);
  /// This rank's block rows lie `stride` numbers apart in `rhs` and `x`.
  void solve(const float* rhs, float* x, int stride);

 private:
  /// A block of the matrix, at its place in a front.
  struct Entry {
    int block = 0, unknown = 0, row = 0, column = 0;
  };
  struct Work {
    std::vector<Entry> entries;
    std::size_t forward = 0, backward = 0;  // Where its factors begin.
  };

  void plan(const Pattern& whole);
  DenseView assemble(int index, const std::vector<float>& values);
  void keep(int index, const DenseView& dense, float* update);
  std::size_t update_size(int index) const;
  void forward(int index);
  void backward(int index);
  float* unknown(int place) { return &x_[std::size_t(place) * size_]; }

  mesh::Comm comm_;
  int size_, rows_, first_row_ = 0;
  Dissection tree_;
  std::vector<Work> work_;
  std::vector<int> own_, shared_;  // Fronts.
  std::vector<int> shared_places_;
  std::vector<std::vector<int>> places_by_rank_;
  std::vector<float> scales_;  // Of each unknown's equation.
  std::vector<float> forward_, backward_, x_, in_, out_;
  std::vector<float> dense_, stack_;  // The front in hand, and the updates that wait for their parents.
};

}  // namespace inlay::linalg
