#include <inlay/linalg/multigrid.hpp>

#include <deque>
#include <optional>

#include "direct/direct_solver.hpp"
#include "multigrid/aggregation.hpp"
#include "multigrid/ilu.hpp"
#include "multigrid/overlap.hpp"

namespace inlay::linalg {
namespace {

template <int Size>
class FixedMultigrid final : public Multigrid {
 public:
  FixedMultigrid(BlockMatrix matrix, const mesh::Halo& halo, int columns, int dim, int coarsest)
      : dim_(dim), coarsest_rows_(coarsest) {
    levels_.emplace_back(std::move(matrix), halo, columns);
  }

  BlockMatrix& matrix() override { return levels_.front().matrix; }

  void factor() override {
    const bool first = !coarsest_;
    for (std::size_t l = 0; l + 1 < levels_.size() || (first && add_level()); ++l) {
      Level &fine = levels_[l], &coarse = levels_[l + 1];
      fine.factor();
      std::ranges::fill(coarse.matrix.values, 0);
      for (int n = 0; n < fine.places.size(); ++n) {
        const float* __restrict part = fine.matrix.block(n);
        float* __restrict sum = coarse.matrix.block(fine.places[n]);
#pragma GCC unroll 36
        for (int e = 0; e < B::area; ++e) sum[e] += part[e];
      }
    }
    const Level& last = levels_.back();
    if (first) coarsest_.emplace(last.matrix, last.halo, int(last.x.size()));
    coarsest_->factor(last.matrix);
  }

  void apply(std::span<const double> rhs, std::span<const double> scales, std::span<double> x) override {
    Level& top = levels_.front();
    for (std::size_t row = 0; row < top.rhs.size(); ++row) {
      Vector scaled{};
#pragma GCC unroll 6
      for (int v = 0; v < Size; ++v) scaled[v] = float(scales[row] * rhs[row * Size + v]);
      top.rhs[row] = scaled;
    }
    cycle(0);
    for (std::size_t row = 0; row < top.rhs.size(); ++row) {
#pragma GCC unroll 6
      for (int v = 0; v < Size; ++v) x[row * Size + v] = top.x[row][v];
    }
  }

 private:
  using B = Blocks<Size>;
  using Vector = typename B::Vector;
  static constexpr int stride = sizeof(Vector) / sizeof(float);

  struct Level {
    Level(BlockMatrix values, mesh::Halo copies, int columns)
        : matrix(std::move(values)), halo(std::move(copies)), rhs(matrix.pattern.rows()), x(columns) {}

    Vector defect(int row) const {
      Vector sum = rhs[row];
      for (int n = matrix.pattern.starts[row]; n < matrix.pattern.starts[row + 1]; ++n) {
        sum -= B::times(matrix.values.data() + std::size_t(n) * B::area, x[matrix.pattern.columns[n]]);
      }
      return sum;
    }

    void make_smoother() {
      if (halo.comm().size() > 1) overlap.emplace(matrix, halo, int(x.size()));
      const Pattern& pattern = overlap ? overlap->pattern() : matrix.pattern;
      smoother = Ilu<Size>(pattern, 1);
      change.resize(pattern.rows());
    }

    void factor() {
      if (overlap) overlap->fill(matrix);
      smoother.factor(overlap ? overlap->pattern() : matrix.pattern,
                      [&](int n) { return matrix.block(overlap ? overlap->place(n) : n); });
    }

    void smooth() {
      if (overlap) {
        const auto find_defects = [&](bool interior) {
          for (int row = 0; row < rhs.size(); ++row) {
            const int last_column = matrix.pattern.columns[matrix.pattern.starts[row + 1] - 1];
            if ((last_column < rhs.size()) == interior) change[row] = defect(row);
          }
        };
        halo.fill(reinterpret_cast<float*>(x.data()), stride, [&] { find_defects(true); });
        find_defects(false);
        overlap->fill(reinterpret_cast<float*>(change.data()), stride);
        smoother.solve([&](int row) { return change[row]; }, change.data());
      } else {
        smoother.solve([&](int row) { return defect(row); }, change.data());
      }
      for (int row = 0; row < rhs.size(); ++row) x[row] += change[row];
    }

    BlockMatrix matrix;
    mesh::Halo halo;
    std::vector<Vector> rhs, change, x;
    std::optional<Overlap> overlap;  // On several ranks.
    Ilu<Size> smoother;
    std::vector<int> groups, places;  // In the next level.
  };

  /// Coarsens the last level, unless it is small enough to solve exactly.
  bool add_level() {
    Level& fine = levels_.back();
    const mesh::Comm& comm = fine.halo.comm();
    const std::int64_t rows = comm.sum(std::int64_t{fine.matrix.pattern.rows()});
    if (rows <= coarsest_rows_) return false;
    Aggregation coarse = aggregate(fine.matrix, fine.halo, int(fine.x.size()), dim_);
    if (comm.sum(std::int64_t{coarse.pattern.rows()}) == rows) return false;
    fine.make_smoother();
    fine.groups = std::move(coarse.groups);
    fine.places = std::move(coarse.places);
    levels_.emplace_back(BlockMatrix(Size, std::move(coarse.pattern)), std::move(coarse.halo),
                         coarse.columns);
    return true;
  }

  /// Solves for `x` on one level: the coarser levels' correction, then one smoothing step.
  void cycle(std::size_t l) {
    Level& fine = levels_[l];
    if (l + 1 == levels_.size()) {
      return coarsest_->solve(reinterpret_cast<float*>(fine.rhs.data()),
                              reinterpret_cast<float*>(fine.x.data()), stride);
    }
    Level& coarse = levels_[l + 1];
    const int rows = int(fine.rhs.size());
    std::ranges::fill(coarse.rhs, Vector{});
    for (int row = 0; row < rows; ++row) coarse.rhs[fine.groups[row]] += fine.rhs[row];
    cycle(l + 1);
    constexpr float relaxation = 0.8F;  // A lightly damped coarse operator overshoots on its own short waves.
    for (int row = 0; row < rows; ++row) fine.x[row] = relaxation * coarse.x[fine.groups[row]];
    fine.smooth();
  }

  int dim_;
  int coarsest_rows_;
  std::deque<Level> levels_;
  std::optional<DirectSolver> coarsest_;
};

}  // namespace

std::unique_ptr<Multigrid> Multigrid::make(BlockMatrix matrix, const mesh::Halo& halo, int columns, int dim,
                                           int coarsest) {
  if (matrix.size == 4)
    return std::make_unique<FixedMultigrid<4>>(std::move(matrix), halo, columns, dim, coarsest);
  if (matrix.size == 5)
    return std::make_unique<FixedMultigrid<5>>(std::move(matrix), halo, columns, dim, coarsest);
  return std::make_unique<FixedMultigrid<6>>(std::move(matrix), halo, columns, dim, coarsest);
}

}  // namespace inlay::linalg
