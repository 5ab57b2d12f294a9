#include <inlay/adapt/driver.hpp>

#include <fmt/format.h>

#include <utility>

#include <inlay/adapt/convergence.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

#include "coarser_roots.hpp"
#include "pacing.hpp"

namespace inlay::adapt {
namespace {

constexpr int default_cycles = 4;

std::vector<flow::Objective> needed_adjoints(const Problem& problem) {
  if (!problem.adapt.estimate && problem.adapt.indicator == Indicator::mach_gradient) return {};
  std::vector<flow::Objective> adjoints = problem.adapt.objectives;
  if (problem.adapt.estimate) std::ranges::copy(problem.adapt.watched, std::back_inserter(adjoints));
  if (problem.flow.target_lift && std::ranges::count(adjoints, flow::Objective::lift) == 0)
    adjoints.push_back(flow::Objective::lift);
  return adjoints;
}

double largest_bar(const Summary& summary) {
  if (summary.estimates.empty()) return std::numeric_limits<double>::infinity();
  return std::ranges::max(summary.estimates, {}, &Estimate::error_bar).error_bar;
}

/// Whether neither of the last two cycles moved an objective out of the bar before it.
bool bars_held(const Summary& summary) {
  return std::ranges::all_of(summary.estimates,
                             [](const Estimate& estimate) { return estimate.widening == 1; });
}

Outcome stopped(const Settings& settings, Stop stop, std::string message, Cycle last) {
  const bool failed = stop == Stop::not_converged || stop == Stop::invalid_grid;
  const bool short_of_tolerance = settings.tolerance && stop != Stop::tolerance;
  if (short_of_tolerance && !failed) {
    const double bar = largest_bar(last.summary);
    message +=
        bar > *settings.tolerance
            ? fmt::format(" The error bar, {:.3g}, is still above the tolerance of {:.3g}.", bar,
                          *settings.tolerance)
            : " The error bar is within the tolerance, but the last cycles do not agree with their bars.";
  }
  return {stop, std::move(message), !failed && !short_of_tolerance, std::move(last)};
}

std::optional<std::pair<Stop, std::string>> reason_to_stop(const Problem& problem, const Cycle& cycle) {
  const Settings& settings = problem.adapt;
  if (!cycle.solution.converged) return {{Stop::not_converged, describe_stall(problem, cycle)}};
  if (settings.tolerance && largest_bar(cycle.summary) <= *settings.tolerance && bars_held(cycle.summary)) {
    return {{Stop::tolerance,
             fmt::format("The error bar is within the tolerance of {:.3g}.", *settings.tolerance)}};
  }
  if ((settings.cycles || !settings.tolerance) && cycle.number >= settings.cycles.value_or(default_cycles)) {
    return {{Stop::cycles,
             fmt::format("Reached the limit of {} cycle{}.", cycle.number, cycle.number == 1 ? "" : "s")}};
  }
  return std::nullopt;
}

Cycle solve_and_assess(const Problem& problem, mesh::Grid grid, const Cycle* previous,
                       double refinement_seconds) {
  Cycle cycle = solve_cycle(problem, std::move(grid), needed_adjoints(problem), previous);
  if (cycle.solution.converged) assess(problem, cycle);
  cycle.summary.seconds.refinement += refinement_seconds;
  cycle.summary.seconds.total += refinement_seconds;
  return cycle;
}

void add_work(const Summary& spent, Summary& sum) {
  sum.newton_steps += spent.newton_steps;
  sum.linear_iterations += spent.linear_iterations;
  sum.adjoint_iterations += spent.adjoint_iterations;
  using Seconds = decltype(sum.seconds);
  for (const auto stage : {&Seconds::flow, &Seconds::adjoint, &Seconds::estimate, &Seconds::refinement,
                           &Seconds::assembly, &Seconds::total}) {
    sum.seconds.*stage += spent.seconds.*stage;
  }
}

/// A cycle that was solved roughly is solved to the end if it turns out to be the last, or to lose mass.
Cycle next_cycle(const Problem& problem, mesh::Grid grid, const Cycle& previous, double refinement_seconds) {
  const auto controls = rough_controls(problem, previous);
  if (!controls) return solve_and_assess(problem, std::move(grid), &previous, refinement_seconds);
  Problem rough = problem;
  rough.controls = *controls;
  rough.adapt.watched.clear();
  Cycle first = solve_and_assess(rough, std::move(grid), &previous, refinement_seconds);
  // Overset interpolation loses some however well the flow is solved.
  const bool loses_mass = first.summary.mass_imbalance > balanced_mass && first.overset.receivers.empty();
  if (!first.solution.converged || !(loses_mass || reason_to_stop(problem, first))) return first;
  const Summary spent = first.summary;
  first.number = previous.number;
  first.summary = previous.summary;
  Cycle whole = solve_and_assess(problem, first.grid, &first, 0);
  add_work(spent, whole.summary);
  return whole;
}

/// The next cycle on roots with fewer cells, if that pays and the flow converges there.
std::optional<Cycle> coarser_cycle(const Problem& problem, const Cycle& previous) {
  const mesh::Stopwatch watch;
  auto grid =
      is_far_from_tolerance(problem.adapt, previous) ? coarser_roots(problem.comm, previous) : std::nullopt;
  if (!grid) return std::nullopt;
  Problem afresh = problem;
  afresh.flow = settings_of(problem, previous);
  Cycle cycle = solve_and_assess(afresh, std::move(*grid), nullptr, watch.seconds());
  cycle.number = previous.number + 1;
  const bool as_good = cycle.solution.converged && cycle.summary.damping == previous.summary.damping;
  return as_good ? std::optional(std::move(cycle)) : std::nullopt;
}

Cycle first_cycle(const Problem& problem, mesh::Grid grid) {
  const mesh::Stopwatch watch;
  if (problem.surface) grid = snap_to_surface(std::move(grid), *problem.surface);
  return solve_and_assess(problem, std::move(grid), nullptr, watch.seconds());
}

/// A first cycle on the grid of another flow's last, if a few steps lead there.
Cycle cycle_beside(Problem problem, Cycle neighbour) {
  // The guess is smooth on the grid, unlike one from a coarser grid, and so bears longer steps.
  problem.controls.warm_cfl = 1e5;
  // A shock that must move far crosses one fine cell in a step. Coarse grids then find its place sooner.
  constexpr int most_steps = 40;
  problem.controls.max_steps = std::min(problem.controls.max_steps, most_steps);
  neighbour.number = -1;
  // Its singularities shrink as they did. But its bars say nothing of how far this flow's forces lie.
  for (auto* estimates : {&neighbour.summary.estimates, &neighbour.summary.watched}) {
    for (Estimate& estimate : *estimates) estimate.error_bar = HUGE_VAL, estimate.move = 0;
  }
  return solve_and_assess(problem, neighbour.grid, &neighbour, 0);
}

}  // namespace

Outcome run_cycles(const Problem& problem, mesh::Grid grid,
                   const std::function<void(const Cycle&)>& on_cycle) {
  Cycle first = first_cycle(problem, std::move(grid));
  if (on_cycle) on_cycle(first);
  return resume_cycles(problem, std::move(first), on_cycle);
}

Outcome run_cycles_from(const Problem& problem, const mesh::Grid& grid, Cycle neighbour,
                        const std::function<void(const Cycle&)>& on_cycle) {
  Cycle first = cycle_beside(problem, std::move(neighbour));
  if (!first.summary.converged || first.summary.damping > problem.flow.damping) {
    const Summary spent = std::exchange(first, {}).summary;
    first = first_cycle(problem, grid);
    add_work(spent, first.summary);
  }
  if (on_cycle) on_cycle(first);
  return resume_cycles(problem, std::move(first), on_cycle);
}

Outcome resume_cycles(const Problem& problem, Cycle cycle,
                      const std::function<void(const Cycle&)>& on_cycle) {
  const Settings& settings = problem.adapt;
  while (true) {
    if (const auto reason = reason_to_stop(problem, cycle)) {
      return stopped(settings, reason->first, reason->second, std::move(cycle));
    }
    bool budget_spent = false;
    try {
      if (auto coarser = coarser_cycle(problem, cycle)) {
        cycle = std::move(*coarser);
        if (on_cycle) on_cycle(cycle);
        continue;
      }
      const mesh::Stopwatch watch;
      Refinement next = refine_cycle(problem, cycle);
      // What a cycle that the budget cut short leaves over is not worth another.
      budget_spent = next.budget_bound && 10 * next.flagged < settings.fraction * double(cycle.summary.cells);
      if (next.flagged == 0 && !budget_spent) {
        return stopped(settings, Stop::nothing_to_refine,
                       "The error that is left lies in cells that are not refined further.",
                       std::move(cycle));
      }
      if (!budget_spent) cycle = next_cycle(problem, std::move(next.grid), cycle, watch.seconds());
    } catch (const solver_bridge::SolverError&) {
      throw;
    } catch (const RunError& error) {
      return stopped(settings, Stop::invalid_grid, error.what(), std::move(cycle));
    }
    if (budget_spent) {
      return stopped(settings, Stop::max_cells,
                     fmt::format("Reached the budget of {} cells.", *settings.max_cells), std::move(cycle));
    }
    if (on_cycle) on_cycle(cycle);
  }
}

}  // namespace inlay::adapt
