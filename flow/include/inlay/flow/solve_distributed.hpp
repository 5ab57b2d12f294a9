#pragma once

#include <inlay/flow/solve.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::flow {

/// As the other `solve`, but the grid needs only the nodes of the territory's window, and the solution's
/// fields cover only that. Collective.
Solution solve(const mesh::Territory& territory, const mesh::Composite& composite, const Settings& settings,
               const Controls& controls, const std::vector<Objective>& adjoints, const Solution* guess);

}  // namespace inlay::flow
