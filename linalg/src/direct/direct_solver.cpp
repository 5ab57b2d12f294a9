#include "direct/direct_solver.hpp"

#include <cmath>
#include <memory>
#include <utility>

#include <inlay/mesh/support/simd.hpp>

#include "numbering.hpp"

namespace inlay::linalg {

DirectSolver::DirectSolver(const BlockMatrix& matrix, const mesh::Halo& halo, int columns)
    : comm_(halo.comm()), size_(matrix.size), rows_(matrix.pattern.rows()) {
  const Numbering numbering(halo, rows_, columns);
  first_row_ = numbering.first_row;
  std::vector<int> lengths(rows_), mine = matrix.pattern.columns;
  for (int& column : mine) column = numbering.columns[column];
  for (int row = 0; row < rows_; ++row)
    lengths[row] = matrix.pattern.starts[row + 1] - matrix.pattern.starts[row];
  Pattern whole;  // Its rows are not sorted, which nothing here needs.
  whole.columns = comm_.all_gather(std::move(mine));
  for (const int length : comm_.all_gather(std::move(lengths)))
    whole.starts.push_back(whole.starts.back() + length);
  tree_ = dissect(comm_, whole);
  plan(whole);
}

void DirectSolver::plan(const Pattern& whole) {
  work_.resize(tree_.fronts.size());
  places_by_rank_.resize(comm_.size());
  std::vector<int> front_of(whole.rows());
  std::size_t forward = 0, backward = 0, widest = 0;
  for (int index = 0; index < work_.size(); ++index) {
    const Front& front = tree_.fronts[index];
    for (int place = front.first; place < front.last; ++place) {
      front_of[place] = index;
      (front.owner < 0 ? shared_places_ : places_by_rank_[front.owner]).push_back(place);
    }
    if (front.owner >= 0 && front.owner != comm_.rank()) continue;
    (front.owner < 0 ? shared_ : own_).push_back(index);
    work_[index].forward = forward;
    forward += std::size_t(front.extent()) * front.pivots() * size_ * size_;
    work_[index].backward = backward += front.border.size() * front.pivots() * size_ * size_;
    widest = std::max<std::size_t>(widest, front.extent());
  }
  // Back substitution runs through the fronts in reverse, so its factors are stored that way round.
  for (Work& work : work_) work.backward = backward - work.backward;
  for (int row = 0; row < whole.rows(); ++row) {
    for (int n = whole.starts[row]; n < whole.starts[row + 1]; ++n) {
      const int i = tree_.places[row], j = tree_.places[whole.columns[n]], index = front_of[std::min(i, j)];
      const Front& front = tree_.fronts[index];
      if (front.owner < 0 || front.owner == comm_.rank())
        work_[index].entries.push_back({n, i, front.local(i), front.local(j)});
    }
  }
  forward_.resize(forward + column_padding);
  backward_.resize(backward + column_padding);
  x_.resize(std::size_t(whole.rows()) * size_);
  in_.resize(widest * size_);
  out_.resize(widest * size_ + column_padding);
}

void DirectSolver::factor(const BlockMatrix& matrix) {
  // Cells differ in size by many orders, and pivoting needs equations of one size.
  std::vector<float> mine(std::size_t(rows_) * size_);
  for (int row = 0; row < rows_; ++row) {
    const float* diagonal = matrix.block(matrix.pattern.find(row, row));
    for (int e = 0; e < size_; ++e) {
      float sum = 0;
      for (int v = 0; v < size_; ++v) sum += std::abs(diagonal[v * size_ + e]);
      mine[std::size_t(row) * size_ + e] = 1 / sum;
    }
  }
  const std::vector<float> scales = comm_.all_gather(std::move(mine));
  scales_.resize(scales.size());
  for (std::size_t row = 0; row < tree_.places.size(); ++row) {
    std::copy_n(&scales[row * size_], size_, &scales_[std::size_t(tree_.places[row]) * size_]);
  }

  std::vector<float> gathered;
  if (comm_.size() > 1)
    gathered =
        comm_.all_gather(std::vector(matrix.values.begin(), matrix.values.end() - BlockMatrix::padding));
  const std::vector<float>& values = comm_.size() > 1 ? gathered : matrix.values;
  std::vector<std::vector<float>> roots(work_.size());
  // Couplings between distant cells fade below the range of a float.
  [[maybe_unused]] const simd::FlushDenormals flush;
  std::size_t top = 0;
  // A front's children are the last on the stack, unless they head a rank's subtree.
  const auto eliminate_front = [&](int index) {
    const DenseView dense = assemble(index, values);
    const Front& front = tree_.fronts[index];
    for (auto next = front.children.rbegin(); next != front.children.rend(); ++next) {
      const int child = *next;
      const bool stacked = tree_.fronts[child].owner == front.owner;
      if (stacked) top -= update_size(child);
      std::vector<int> targets;
      for (const int place : tree_.fronts[child].border) targets.push_back(front.local(place) * size_);
      add_blocks(stacked ? stack_.data() + top : roots[child].data(), targets, dense);
    }
    eliminate(dense, front.pivots() * size_);
    if (stack_.size() < top + update_size(index)) stack_.resize(top + update_size(index));
    keep(index, dense, stack_.data() + top);
    top += update_size(index);
  };
  std::vector<bool> heads_subtree(work_.size());
  for (const int index : shared_) {
    for (const int child : tree_.fronts[index].children) heads_subtree[child] = true;
  }
  for (const int index : own_) {
    eliminate_front(index);
    if (heads_subtree[index]) roots[index].assign(stack_.data(), stack_.data() + std::exchange(top, 0));
  }
  for (const int index : shared_) {
    for (const int child : tree_.fronts[index].children) {
      if (tree_.fronts[child].owner >= 0) comm_.broadcast(roots[child], tree_.fronts[child].owner);
    }
    eliminate_front(index);
  }
}

std::size_t DirectSolver::update_size(int index) const {
  const std::size_t order = tree_.fronts[index].border.size() * size_;
  return order * order;
}

DenseView DirectSolver::assemble(int index, const std::vector<float>& values) {
  DenseView dense{nullptr, tree_.fronts[index].extent() * size_, size_};
  const std::size_t count = dense.stride() * dense.order;
  if (dense_.size() < count + column_padding) dense_.resize(count + column_padding);
  void* start = dense_.data();
  std::size_t room = dense_.size() * sizeof(float);
  dense.values =
      static_cast<float*>(std::align(column_padding * sizeof(float), count * sizeof(float), start, room));
  std::fill_n(dense.values, count, 0);
  for (const Entry& entry : work_[index].entries) {
    const float* block = &values[std::size_t(entry.block) * size_ * size_];
    const float* scales = &scales_[std::size_t(entry.unknown) * size_];
    for (int v = 0; v < size_; ++v) {
      float* column = dense.column(entry.column * size_ + v) + entry.row * size_;
      for (int e = 0; e < size_; ++e) column[e] = scales[e] * block[v * size_ + e];
    }
  }
  return dense;
}

void DirectSolver::keep(int index, const DenseView& dense, float* update) {
  const int pivots = tree_.fronts[index].pivots() * size_;
  float *forward = &forward_[work_[index].forward], *backward = &backward_[work_[index].backward];
  for (int n = 0; n < pivots; ++n) forward = std::copy_n(dense.column(n), dense.order, forward);
  for (int n = pivots; n < dense.order; ++n) {
    backward = std::copy_n(dense.column(n), pivots, backward);
    update = std::copy_n(dense.column(n) + pivots, dense.order - pivots, update);
  }
}

void DirectSolver::forward(int index) {
  const Front& front = tree_.fronts[index];
  const int pivots = front.pivots() * size_;
  multiply(&forward_[work_[index].forward], front.extent() * size_, pivots, unknown(front.first),
           out_.data());
  std::copy_n(out_.data(), pivots, unknown(front.first));
  const float* change = &out_[pivots];
  for (const int place : front.border) {
    float* later = unknown(place);
    for (int v = 0; v < size_; ++v) later[v] += *change++;
  }
}

void DirectSolver::backward(int index) {
  const Front& front = tree_.fronts[index];
  const int pivots = front.pivots() * size_;
  float* known = in_.data();
  for (const int place : front.border) {
    const float* later = unknown(place);
    for (int v = 0; v < size_; ++v) *known++ = later[v];
  }
  multiply(&backward_[work_[index].backward], pivots, int(known - in_.data()), in_.data(), out_.data());
  float* own = unknown(front.first);
  for (int n = 0; n < pivots; ++n) own[n] -= out_[n];
}

void DirectSolver::solve(const float* rhs, float* x, int stride) {
  std::vector<float> mine(std::size_t(rows_) * size_);
  for (std::size_t row = 0; row < rows_; ++row) {
    for (int v = 0; v < size_; ++v) mine[row * size_ + v] = rhs[row * stride + v];
  }
  const std::vector<float> all = comm_.all_gather(std::move(mine));
  for (std::size_t row = 0; row < tree_.places.size(); ++row) {
    const std::size_t at = std::size_t(tree_.places[row]) * size_;
    for (int v = 0; v < size_; ++v) x_[at + v] = scales_[at + v] * all[row * size_ + v];
  }
  if (comm_.rank() > 0) {
    for (const int place : shared_places_) std::fill_n(unknown(place), size_, 0);
  }
  for (const int index : own_) forward(index);

  std::vector<double> sums;
  for (const int place : shared_places_) sums.insert(sums.end(), unknown(place), unknown(place) + size_);
  comm_.sum(sums);
  for (std::size_t n = 0; n < sums.size(); ++n)
    unknown(shared_places_[n / size_])[n % size_] = float(sums[n]);
  for (const int index : shared_) forward(index);
  for (auto index = shared_.rbegin(); index != shared_.rend(); ++index) backward(*index);
  for (auto index = own_.rbegin(); index != own_.rend(); ++index) backward(*index);

  if (comm_.size() > 1) {
    std::vector<float> solved;
    for (const int place : places_by_rank_[comm_.rank()])
      solved.insert(solved.end(), unknown(place), unknown(place) + size_);
    solved = comm_.all_gather(std::move(solved));
    const float* next = solved.data();
    for (const auto& places : places_by_rank_) {
      for (const int place : places) std::copy_n(std::exchange(next, next + size_), size_, unknown(place));
    }
  }
  for (std::size_t row = 0; row < rows_; ++row) {
    const float* solved = unknown(tree_.places[first_row_ + row]);
    for (int v = 0; v < size_; ++v) x[row * stride + v] = solved[v];
  }
}

}  // namespace inlay::linalg
