#include "newton/adjoint.hpp"

#include <numeric>
#include <utility>

#include "newton/norms.hpp"

namespace inlay::flow {
namespace {

const char* stage_name(Objective objective) {
  return std::array{"drag adjoint", "lift adjoint", "moment adjoint", "thrust adjoint",
                    "torque adjoint"}[int(objective)];
}

}  // namespace

AdjointSolver::AdjointSolver(Operator& equations, const Controls& controls)
    : equations_(equations),
      controls_(controls),
      preconditioner_(equations, true),
      krylov_(
          equations.comm(), equations.size(), [this](auto psi, auto out) { multiply(psi, out); },
          [this](auto rhs, auto x) { preconditioner_.apply(rhs, x); }, equations.dim() == 2 ? 50 : 25,
          preconditioner_.is_exact(), "adjoint_", controls.petsc_options) {
  preconditioner_.offer_to(krylov_);
  preconditioner_.update();
  if (preconditioner_.renew_rings([this](auto psi, auto out) { multiply(psi, out); })) krylov_.lengthen();
}

void AdjointSolver::multiply(std::span<const double> psi, std::span<double> out) {
  scale_rows(equations_, equations_.adjoint(psi), out);
}

Adjoint AdjointSolver::solve(Objective objective, std::vector<double>& psi) {
  const mesh::Comm& comm = equations_.comm();
  std::vector<double> rhs(psi.size()), defect(psi.size()), change(psi.size());
  scale_rows(equations_, equations_.gradient(objective), rhs);
  constexpr double rough_tolerance = 1e-3;  // A bar is then right to about a thousandth.
  const bool rough = std::ranges::count(controls_.rough_adjoints, objective) > 0;
  const double reference = norm(comm, rhs);
  const double goal = std::max(controls_.adjoint_tolerance, rough ? rough_tolerance : 0) * reference;
  Adjoint result{objective};
  const auto true_defect = [&] {
    multiply(psi, defect);
    for (std::size_t n = 0; n < psi.size(); ++n) defect[n] = rhs[n] - defect[n];
    return norm(comm, defect);
  };
  // Each round starts from the true residual, which corrects the preconditioner's single precision.
  constexpr int most_rounds = 100;
  double size = true_defect();
  for (int round = 0; round < most_rounds && std::isfinite(size) && size > goal; ++round) {
    const double attainable = preconditioner_.is_exact() ? 0 : 1e-5;
    const auto linear =
        krylov_.solve(defect, change, std::max(0.7 * goal / size, attainable), krylov_.restart());
    result.iterations += linear.iterations;
    const bool spoilt = equations_.dim() == 3 && linear.unstable && preconditioner_.strengthen();
    if (!spoilt) {
      if (linear.drop < 1) std::ranges::transform(psi, change, psi.begin(), std::plus());
      const double before = std::exchange(size, true_defect());
      if (size > goal && !hasten(size / before)) break;
    }
    if (preconditioner_.is_outdated()) preconditioner_.update();
    if (controls_.on_progress)
      controls_.on_progress({stage_name(objective), result.iterations, size / reference});
  }
  result.converged = size <= goal;
  result.alpha_derivative = alpha_derivative(objective, psi);
  return result;
}

bool AdjointSolver::hasten(double drop) {
  if (drop < (equations_.dim() == 2 ? 0.2 : 0.5)) return true;
  constexpr double standstill = 0.999;
  return (preconditioner_.needs_long_restarts() && krylov_.lengthen()) ||
         preconditioner_.strengthen_fully() || !(standstill < drop && drop <= 1);
}

double AdjointSolver::alpha_derivative(Objective objective, const std::vector<double>& psi) {
  const double turning = equations_.turning(objective);
  const auto change = equations_.alpha_tangent();
  return degree *
         (turning - equations_.comm().sum(std::inner_product(psi.begin(), psi.end(), change.begin(), 0.0)));
}

}  // namespace inlay::flow
