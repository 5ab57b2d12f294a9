#include <inlay/flow/adjoint.hpp>

#include <numeric>

#include <inlay/flow/norms.hpp>

namespace inlay::flow {
namespace {

const char* stage_name(Objective objective) {
  return std::array{"drag adjoint", "lift adjoint", "moment adjoint"}[int(objective)];
}

}  // namespace

AdjointSolver::AdjointSolver(Operator& equations, const Controls& controls)
    : equations_(equations),
      controls_(controls),
      preconditioner_(equations, true),
      krylov_(
          equations.comm(), equations.size(),
          [this](auto psi, auto out) { scale_rows(equations_, equations_.adjoint(psi), out); },
          [this](auto rhs, auto x) { preconditioner_.apply(rhs, x); }, equations.dim() == 2 ? 50 : 25,
          preconditioner_.is_exact(), "adjoint_", controls.petsc_options) {
  preconditioner_.update();
}

Adjoint AdjointSolver::solve(Objective objective, std::vector<double>& psi) {
  const mesh::Comm& comm = equations_.comm();
  std::vector<double> rhs(psi.size()), defect(psi.size()), change(psi.size());
  scale_rows(equations_, equations_.gradient(objective), rhs);
  const double reference = norm(comm, rhs), goal = controls_.adjoint_tolerance * reference;
  Adjoint result{objective};
  // Each round starts from the true residual, which corrects the preconditioner's single precision.
  constexpr int most_rounds = 100;
  for (int round = 0; round < most_rounds; ++round) {
    scale_rows(equations_, equations_.adjoint(psi), defect);
    for (std::size_t n = 0; n < psi.size(); ++n) defect[n] = rhs[n] - defect[n];
    const double size = norm(comm, defect);
    if (controls_.on_progress)
      controls_.on_progress({stage_name(objective), result.iterations, size / reference});
    result.converged = size <= goal;
    if (result.converged || !std::isfinite(size)) break;
    const double attainable = preconditioner_.is_exact() ? 0 : 1e-5;
    const auto linear =
        krylov_.solve(defect, change, std::max(0.7 * goal / size, attainable), krylov_.restart());
    result.iterations += linear.iterations;
    if (linear.drop < 1) std::ranges::transform(psi, change, psi.begin(), std::plus());
    const bool stalled = !(linear.drop < (equations_.dim() == 2 ? 0.2 : 0.5)) && !(linear.drop * size < goal);
    if (stalled && equations_.dim() == 3 && linear.drop < 0.9 && krylov_.lengthen()) continue;
    if (stalled && preconditioner_.strengthen_fully()) preconditioner_.update();
  }
  result.alpha_derivative = alpha_derivative(objective, psi);
  return result;
}

double AdjointSolver::alpha_derivative(Objective objective, const std::vector<double>& psi) {
  double turning = 0;  // The lift and drag directions turn with the free stream.
  if (objective == Objective::drag) turning = equations_.output(Objective::lift);
  if (objective == Objective::lift) turning = -equations_.output(Objective::drag);
  const auto change = equations_.alpha_tangent();
  return degree *
         (turning - equations_.comm().sum(std::inner_product(psi.begin(), psi.end(), change.begin(), 0.0)));
}

}  // namespace inlay::flow
