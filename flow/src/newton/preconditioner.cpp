#include "newton/preconditioner.hpp"

#include <limits>
#include <utility>

namespace inlay::flow {
namespace {

/// The compact Jacobian's dissipation, as a share of first-order upwind's. Less is nearer the true Jacobian
/// and saves iterations, until incomplete factors turn unstable.
constexpr double multigrid_damping = 0.25;

/// In thin cells and between components, a ghost lumped onto one cell misleads the preconditioner more with
/// each level. There its sources are followed down to this weight.
constexpr double least_followed_weight = 0.03;

/// The exact factors' memory and work grow faster than the grid, and they are spread over few ranks.
constexpr std::int64_t most_exact_cells = 1'500'000;

bool has_fringe(const mesh::Block& block) {
  return std::ranges::count(block.boundaries, mesh::BoundaryKind::overset, &mesh::Boundary::kind) > 0;
}

double least_weight(const Operator& equations) {
  const mesh::Grid& grid = equations.slots().composite().grid();
  const bool components =
      std::any_of(grid.blocks.begin(), grid.blocks.begin() + grid.root_count(), has_fringe);
  const bool stretched =
      equations.settings().model != Model::euler || equations.slots().composite().hierarchy().has_lags();
  return stretched || (components && grid.dim == 2) ? least_followed_weight : 1;
}

}  // namespace

Preconditioner::Preconditioner(const Operator& equations, bool transposed)
    : equations_(equations),
      couplings_(equations.slots(), transposed, least_weight(equations), equations.is_part()),
      damping_(multigrid_damping) {
  const mesh::Grid& grid = equations.slots().composite().grid();
  can_be_exact_ =
      grid.dim == 2 && equations.comm().sum(std::int64_t{equations.cell_count()}) <= most_exact_cells;
  const bool plain =
      equations.settings().model == Model::euler && std::ranges::none_of(grid.blocks, has_fringe);
  exact_ = can_be_exact_ && !plain;
}

void Preconditioner::offer_to(linalg::Krylov& solver) {
  if (!solver.needs_matrix()) return;
  petsc_ = &solver;
  exact_ = solver.factors_exactly();
  can_be_exact_ = false;
}

void Preconditioner::rebuild() {
  multigrid_.reset();
  linalg::BlockMatrix matrix = equations_.compact_matrix(couplings_);
  if (petsc_ != nullptr) {
    for_petsc_ = std::move(matrix);
    return;
  }
  const int coarsest = exact_ ? std::numeric_limits<int>::max() : equations_.dim() == 2 ? 400 : 100;
  multigrid_ = linalg::Multigrid::make(std::move(matrix), equations_.halo(), equations_.slots().count(),
                                       equations_.dim(), coarsest);
}

void Preconditioner::update(const std::function<void(linalg::BlockMatrix&)>& add_to) {
  outdated_ = false;
  if (std::exchange(rebuild_, false)) rebuild();
  linalg::BlockMatrix& matrix = petsc_ != nullptr ? for_petsc_ : multigrid_->matrix();
  equations_.compact_jacobian({matrix, couplings_}, exact_ ? 0 : damping_);
  if (add_to) add_to(matrix);
  if (petsc_ == nullptr) return multigrid_->factor();
  petsc_->set_matrix(matrix, equations_.halo(), equations_.slots().count(), equations_.perimeters());
}

void Preconditioner::apply(std::span<const double> rhs, std::span<double> x) {
  const auto cycle = [this](auto from, auto to) { multigrid_->apply(from, equations_.perimeters(), to); };
  rings_ ? rings_->apply(cycle, rhs, x) : cycle(rhs, x);
}

bool Preconditioner::renew_rings(const linalg::LinearMap& matrix) {
  if (!is_rotor(equations_.settings()) || equations_.dim() == 2 || equations_.is_part() || petsc_ != nullptr)
    return false;
  if (rings_ && !rings_->is_worn()) return false;
  if (!rings_) rings_.emplace(equations_, matrix);
  rings_->update();
  return true;
}

bool Preconditioner::become_exact() {
  if (exact_) return false;
  return exact_ = outdated_ = rebuild_ = true;
}

bool Preconditioner::strengthen() {
  if (exact_ || (can_be_exact_ && damping_ > multigrid_damping)) return become_exact();
  if (damping_ >= 1) return false;
  damping_ = std::min(1.5 * damping_, 1.0);
  return outdated_ = true;
}

}  // namespace inlay::flow
