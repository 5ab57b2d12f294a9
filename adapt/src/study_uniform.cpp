#include <inlay/adapt/study_uniform.hpp>

#include <fmt/format.h>

#include <inlay/adapt/convergence.hpp>
#include <inlay/adapt/refinement.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace inlay::adapt {

Outcome run_uniform(const Problem& problem, mesh::Grid grid, const std::vector<flow::Objective>& adjoints,
                    int refinements, const std::function<void(const Cycle&)>& on_cycle) {
  Cycle cycle = solve_cycle(problem, std::move(grid), adjoints);
  on_cycle(cycle);
  return resume_uniform(problem, std::move(cycle), adjoints, refinements, on_cycle);
}

Outcome resume_uniform(const Problem& problem, Cycle cycle, const std::vector<flow::Objective>& adjoints,
                       int refinements, const std::function<void(const Cycle&)>& on_cycle) {
  while (cycle.summary.converged && cycle.number < refinements) {
    const mesh::Stopwatch clock;
    mesh::Grid finer = refine_uniformly(cycle.grid, problem.surface.get());
    const double refining = clock.seconds();
    Cycle next = solve_cycle(problem, std::move(finer), adjoints, &cycle);
    next.number = cycle.number + 1;
    next.summary.seconds.refinement = refining;
    next.summary.seconds.total = clock.seconds();
    cycle = std::move(next);
    on_cycle(cycle);
  }
  const bool converged = cycle.summary.converged;
  std::string message = !converged         ? describe_stall(problem, cycle)
                        : refinements == 0 ? "The flow converged."
                                           : fmt::format("Solved on {} uniform grids.", cycle.number + 1);
  return {converged ? Stop::cycles : Stop::not_converged, std::move(message), converged, std::move(cycle)};
}

}  // namespace inlay::adapt
