#include "rotation/ring_correction.hpp"

#include <Eigen/SparseLU>

namespace inlay::flow {

struct RingCorrection::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
};

RingCorrection::RingCorrection(const Operator& equations, linalg::LinearMap matrix)
    : equations_(equations),
      matrix_(std::move(matrix)),
      basis_(equations),
      amplitudes_(basis_.size()),
      defect_(equations.size()),
      change_(equations.size()) {}

RingCorrection::~RingCorrection() = default;

void RingCorrection::update() {
  // Splines that lie this far apart share no cell, so one product gives the columns of many.
  constexpr int reach = 2, period = 2 * reach + 1;
  const int width = equations_.width();
  const auto [columns, rows] = basis_.counts();
  const mesh::Box splines{{}, {columns, rows, 1}};
  std::vector<Eigen::Triplet<double>> entries;
  for (const mesh::Index colour : mesh::Box{{}, {std::min(period, columns), std::min(period, rows), width}}) {
    const auto for_chosen = [&](const auto& visit) {
      for (int j = colour[1]; j < rows; j += period) {
        for (int i = colour[0]; i < columns; i += period) visit(mesh::Index(i, j, 0));
      }
    };
    const auto number = [&](const mesh::Index& spline, int v) {
      return int(splines.offset(spline)) * width + v;
    };
    std::ranges::fill(amplitudes_, 0);
    for_chosen([&](const mesh::Index& spline) { amplitudes_[number(spline, colour[2])] = 1; });
    basis_.expand(amplitudes_, change_);
    matrix_(change_, defect_);
    basis_.project(defect_, amplitudes_);
    equations_.comm().sum(amplitudes_);
    for_chosen([&](const mesh::Index& spline) {
      const int column = number(spline, colour[2]);
      if (amplitudes_[column] == 0) amplitudes_[column] = 1;  // It covers no cell.
      for (const mesh::Index near : intersection(grown(single(spline), 2, reach), splines)) {
        for (int v = 0; v < width; ++v) {
          if (const double entry = amplitudes_[number(near, v)]; entry != 0)
            entries.emplace_back(number(near, v), column, entry);
        }
      }
    });
  }
  Eigen::SparseMatrix<double> matrix(Eigen::Index(basis_.size()), Eigen::Index(basis_.size()));
  matrix.setFromTriplets(entries.begin(), entries.end());
  factors_ = std::make_unique<Factors>();
  factors_->lu.compute(matrix);
  if (factors_->lu.info() != Eigen::Success) factors_.reset();
  uses_ = 0;
}

void RingCorrection::apply(const linalg::LinearMap& preconditioner, std::span<const double> rhs,
                           std::span<double> x) {
  ++uses_;
  if (!factors_) return preconditioner(rhs, x);
  basis_.project(rhs, amplitudes_);
  equations_.comm().sum(amplitudes_);
  Eigen::Map<Eigen::VectorXd> amplitudes(amplitudes_.data(), std::ssize(amplitudes_));
  amplitudes = factors_->lu.solve(amplitudes).eval();
  basis_.expand(amplitudes_, change_);
  matrix_(change_, defect_);
  std::ranges::transform(rhs, defect_, defect_.begin(), std::minus());
  preconditioner(defect_, x);
  std::ranges::transform(x, change_, x.begin(), std::plus());
}

}  // namespace inlay::flow
