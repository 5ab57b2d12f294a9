#pragma once

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

struct NewtonResult {
  bool converged = false;
  int steps = 0, linear_iterations = 0;
};

/// Drives `q` to a steady state by pseudo-transient Newton-Krylov steps. `warm` says that it starts near one.
/// Leaves the operator at the final state. Collective.
NewtonResult converge(Operator& equations, std::vector<double>& q, const Controls& controls, bool warm);

}  // namespace inlay::flow
