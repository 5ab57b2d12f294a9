#pragma once

#include <memory>
#include <vector>

#include <inlay/assembly/options.hpp>
#include <inlay/flow/solution.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::solver_bridge {

/// One flow solution and its adjoints.
struct Request {
  const mesh::Grid& grid;
  const mesh::Overset& overset;
  const flow::Settings& settings;
  flow::Controls controls;
  std::vector<flow::Objective> adjoints;
  const flow::Solution* guess = nullptr;  ///< A state, and any adjoints, on this grid to start from.
  int cycle = 0;
  const assembly::Options* assembly = nullptr;  ///< What `overset` was assembled with, if not the defaults.
};

/// The solver itself failed, whatever the grid: it could not be run, or gave nothing usable.
struct SolverError : RunError {
  using RunError::RunError;
};

/// All that adaptation asks of a flow solver.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Collective. A solver that stalls returns its last state, marked as not converged.
  virtual flow::Solution solve(const mesh::Comm& comm, const Request& request) = 0;

  /// Whether it takes a grid that has a `territory`.
  virtual bool takes_distributed_grids() const { return false; }
};

/// The solver of `flow/`. Where it finds no steady state, it raises `damping`, and the solution's loads say
/// how far. Its steps and iterations count every attempt, those on coarser grids too.
std::unique_ptr<Solver> built_in_solver();

}  // namespace inlay::solver_bridge
