#pragma once

#include <inlay/flow/newton.hpp>

namespace inlay::flow {

/// Finds the steady state and the incidence that give the lift `target`, and leaves the equations at that
/// incidence. Where there is none, it leaves the steady state that came nearest. Collective.
NewtonResult converge_to_lift(Operator& equations, std::vector<double>& q, const Controls& controls,
                              bool warm, double target);

}  // namespace inlay::flow
