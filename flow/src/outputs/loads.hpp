#pragma once

#include <inlay/flow/operator.hpp>
#include <inlay/flow/solution.hpp>

namespace inlay::flow {

/// The loads of the state `q`, at which it leaves the operator. Collective.
Loads loads_of(Operator& equations, std::span<const double> q);

/// The drag coefficient that a unit flux of mass carries away with that entropy (Oswatitsch).
double entropy_drag(const Settings& settings, double entropy);

}  // namespace inlay::flow
