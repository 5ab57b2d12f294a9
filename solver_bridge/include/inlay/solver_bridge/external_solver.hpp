#pragma once

#include <inlay/solver_bridge/external_fields.hpp>
#include <inlay/solver_bridge/external_process.hpp>
#include <inlay/solver_bridge/solver.hpp>

namespace inlay::solver_bridge {

struct ExternalOptions {
  /// Its words may hold {grid}, {case}, {folder}, {solution}, {mach}, {alpha}, {objectives} and {cycle}.
  Process process;
  Conventions conventions;
  std::string folder;  ///< Each cycle gets a folder in this one.
};

/// A solver that runs a command once for each grid. It writes `input.cgns` and `case.toml` to the cycle's
/// folder, and then reads `solution.cgns` there, with each adjoint from `adjoint_<objective>.cgns` if that
/// exists, and else from the solution. Throws InputError for an unknown name in braces; its `solve` throws
/// SolverError.
std::unique_ptr<Solver> external_solver(ExternalOptions options);

/// `settings` as the lines of a case file, in the frame of the file that `grid` is written to.
std::string flow_keys(const flow::Settings& settings, const mesh::Grid& grid);

}  // namespace inlay::solver_bridge
