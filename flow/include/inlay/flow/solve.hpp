#pragma once

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/composite.hpp>

namespace inlay::flow {

/// Solves the flow and the given adjoints, from `guess` or else from the free stream. Collective.
Solution solve(const mesh::Comm& comm, const mesh::Composite& composite, const Settings& settings,
               const Controls& controls = {}, const std::vector<Objective>& adjoints = {},
               const Solution* guess = nullptr);

/// The free stream in every stored cell.
mesh::Field uniform_field(const mesh::Grid& grid, const Settings& settings);

}  // namespace inlay::flow
