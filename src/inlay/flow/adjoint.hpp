#pragma once

#include <inlay/flow/damping.hpp>
#include <inlay/flow/krylov.hpp>
#include <inlay/flow/multigrid.hpp>
#include <inlay/flow/operator.hpp>
#include <inlay/flow/solution.hpp>

namespace inlay::flow {

/// Solves adjoint equations at the state whose residual the operator last computed. Collective.
class AdjointSolver {
 public:
  AdjointSolver(Operator& equations, const Controls& controls);

  /// Improves `psi`, this rank's part. The result has everything but the field.
  Adjoint solve(Objective objective, std::vector<double>& psi);

 private:
  void precondition();
  double alpha_derivative(Objective objective, const std::vector<double>& psi);

  Operator& equations_;
  const Controls& controls_;
  Damping damping_;
  std::unique_ptr<Multigrid> multigrid_;
  Krylov krylov_;
};

}  // namespace inlay::flow
