#pragma once

#include <inlay/flow/operator.hpp>
#include <inlay/flow/solution.hpp>

namespace inlay::flow {

struct NewtonResult {
  std::optional<Stall::Cause> stall;  ///< None if it converged.
  int steps = 0, linear_iterations = 0;
};

/// Drives `q` to a steady state by pseudo-transient Newton-Krylov steps. `warm` says that it starts near one.
/// Given a `lift`, the equations' incidence is one more unknown. Collective.
NewtonResult converge(Operator& equations, std::vector<double>& q, const Controls& controls, bool warm,
                      std::optional<double> lift = {});

/// Takes most of the residual out of `q` on a part of a grid, in a few steps. `q` must be near a solution.
/// Returns whether it succeeded.
bool relax(Operator& part, std::vector<double>& q);

}  // namespace inlay::flow
