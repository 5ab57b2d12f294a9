#pragma once

#include <memory>

#include <inlay/flow/block_matrix.hpp>
#include <inlay/mesh/halo.hpp>

namespace inlay::flow {

/// Solves a small distributed system exactly, the whole of it on every rank. Collective.
class DenseSolver {
 public:
  DenseSolver(const BlockMatrix& matrix, const mesh::Halo& halo, int columns);
  ~DenseSolver();

  /// This rank's block rows lie `stride` numbers apart in `rhs` and `x`.
  void solve(const float* rhs, float* x, int stride) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
  mesh::Comm comm_;
  int size_, rows_, first_row_ = 0;
};

}  // namespace inlay::flow
