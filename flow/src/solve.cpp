#include <inlay/flow/solve.hpp>

#include <inlay/flow/newton.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
#include <inlay/mesh/transfer.hpp>

#include "newton/adjoint.hpp"
#include "newton/norms.hpp"
#include "newton/target_lift.hpp"
#include "outputs/loads.hpp"

namespace inlay::flow {
namespace {

std::vector<double> first_adjoint(const mesh::Partition& partition, std::size_t size, Objective objective,
                                  const Solution* guess) {
  if (guess != nullptr) {
    const auto found = std::ranges::find(guess->adjoints, objective, &Adjoint::objective);
    if (found != guess->adjoints.end()) return partition.take(found->psi);
  }
  return std::vector<double>(size);
}

mesh::Field uniform_field(const mesh::Window& window, int dim, const Settings& settings) {
  const State uniform = free_stream(settings, dim);
  mesh::Field field = mesh::field_on<double>(window, equation_count(settings.model, dim));
  for (auto& block : field.blocks) {
    for (auto at = block.begin(); at != block.end();) at = std::copy_n(uniform.begin(), field.components, at);
  }
  return field;
}

/// Builds the equations and solves them. They are built again if the incidence that gives a target lift sends
/// the stream in by other faces than the first guess did.
NewtonResult solve_flow(const mesh::Composite& composite, const mesh::Partition& partition, Settings settings,
                        Controls controls, const Solution* guess, std::optional<Operator>& equations,
                        std::vector<double>& q) {
  equations.emplace(composite, settings, partition);
  q = guess != nullptr ? partition.take(guess->state) : uniform_state(*equations);
  if (!settings.target_lift) return converge(*equations, q, controls, guess != nullptr);
  NewtonResult result = converge_to_lift(*equations, q, controls, guess != nullptr, *settings.target_lift);
  if (result.stall || equations->suits_alpha()) return result;
  settings.alpha = equations->settings().alpha;
  equations.emplace(composite, settings, partition);
  controls.near_guess = true;
  const NewtonResult last = converge_to_lift(*equations, q, controls, true, *settings.target_lift);
  return {last.stall, result.steps + last.steps, result.linear_iterations + last.linear_iterations};
}

}  // namespace

mesh::Field uniform_field(const mesh::Grid& grid, const Settings& settings) {
  return uniform_field(whole_window(grid), grid.dim, settings);
}

Solution solve(const mesh::Comm& comm, const mesh::Composite& composite, const Settings& settings,
               const Controls& controls, const std::vector<Objective>& adjoints, const Solution* guess) {
  const mesh::Stopwatch watch;
  const mesh::Partition partition(comm, composite);
  const mesh::Territory& territory = partition.territory();
  std::optional<Operator> built;
  std::vector<double> q;
  const NewtonResult newton = solve_flow(composite, partition, settings, controls, guess, built, q);
  Operator& equations = *built;
  Solution solution;
  solution.loads = loads_of(equations, q);
  solution.converged = !newton.stall;
  solution.newton_steps = newton.steps;
  solution.linear_iterations = newton.linear_iterations;
  if (newton.stall) solution.stall = {*newton.stall, largest_residual(equations)};
  solution.flow_seconds = watch.seconds();

  std::vector<std::vector<double>> parts;
  if (!newton.stall && !adjoints.empty()) {
    AdjointSolver solver(equations, controls);
    for (const Objective objective : adjoints) {
      parts.push_back(first_adjoint(partition, q.size(), objective, guess));
      solution.adjoints.push_back(solver.solve(objective, parts.back()));
      solution.converged &= solution.adjoints.back().converged;
    }
    solution.adjoint_seconds = watch.seconds() - solution.flow_seconds;
  }

  // The fields are made last, when the solvers' memory is free.
  const auto completed = [&](const std::vector<double>& mine, mesh::Field field) {
    partition.gather(mine, field);
    mesh::complete(composite, field, territory);
    return field;
  };
  solution.state = completed(q, uniform_field(territory.window(), composite.dim(), equations.settings()));
  for (int n = 0; n < parts.size(); ++n) {
    solution.adjoints[n].psi =
        completed(parts[n], mesh::field_on<double>(territory.window(), equations.width()));
  }
  solution.flow_seconds = watch.seconds() - solution.adjoint_seconds;
  return solution;
}

}  // namespace inlay::flow
