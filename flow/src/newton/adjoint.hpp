#pragma once

#include <inlay/flow/operator.hpp>
#include <inlay/flow/solution.hpp>
#include <inlay/linalg/krylov.hpp>

#include "newton/preconditioner.hpp"

namespace inlay::flow {

/// Solves adjoint equations at the state whose residual the operator last computed. Collective.
class AdjointSolver {
 public:
  AdjointSolver(Operator& equations, const Controls& controls);

  /// Improves `psi`, this rank's part. The result has everything but the field.
  Adjoint solve(Objective objective, std::vector<double>& psi);

 private:
  void multiply(std::span<const double> psi, std::span<double> out);
  /// Strengthens the solver if a round left too much of the residual. Returns whether another can help.
  bool hasten(double drop);
  double alpha_derivative(Objective objective, const std::vector<double>& psi);

  Operator& equations_;
  const Controls& controls_;
  Preconditioner preconditioner_;
  linalg::Krylov krylov_;
};

}  // namespace inlay::flow
