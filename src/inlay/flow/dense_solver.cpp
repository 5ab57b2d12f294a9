#include <inlay/flow/dense_solver.hpp>

// Eigen's AVX-512 kernels trip GCC 12's check for uninitialised values, and gain nothing at this size.
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <Eigen/LU>

#include <numeric>

namespace inlay::flow {

struct DenseSolver::Factors {
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
};

DenseSolver::DenseSolver(const BlockMatrix& matrix, const mesh::Halo& halo, int columns)
    : comm_(halo.comm()), size_(matrix.size), rows_(matrix.pattern.rows()) {
  const std::vector<int> counts = comm_.all_gather(std::vector{rows_});
  first_row_ = std::reduce(counts.begin(), counts.begin() + comm_.rank());
  const Eigen::Index total = Eigen::Index{size_} * std::reduce(counts.begin(), counts.end());
  std::vector<int> numbers(columns);
  std::iota(numbers.begin(), numbers.end(), first_row_);
  halo.fill(numbers.data(), 1);

  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(total, total);
  for (int row = 0; row < rows_; ++row) {
    for (int n = matrix.pattern.starts[row]; n < matrix.pattern.starts[row + 1]; ++n) {
      for (int entry = 0; entry < size_ * size_; ++entry) {
        dense(numbers[row] * size_ + entry % size_,
              numbers[matrix.pattern.columns[n]] * size_ + entry / size_) += matrix.block(n)[entry];
      }
    }
  }
  comm_.sum(std::span(dense.data(), dense.size()));
  factors_ = std::make_unique<Factors>(Factors{dense.partialPivLu()});
}

DenseSolver::~DenseSolver() = default;

void DenseSolver::solve(const float* rhs, float* x, int stride) const {
  Eigen::VectorXd whole = Eigen::VectorXd::Zero(factors_->lu.rows());
  for (int n = 0; n < rows_ * size_; ++n) whole[first_row_ * size_ + n] = rhs[n / size_ * stride + n % size_];
  comm_.sum(std::span(whole.data(), whole.size()));
  const Eigen::VectorXd solution = factors_->lu.solve(whole);
  for (int n = 0; n < rows_ * size_; ++n)
    x[n / size_ * stride + n % size_] = float(solution[first_row_ * size_ + n]);
}

}  // namespace inlay::flow
