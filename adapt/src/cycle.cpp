// The stages of one cycle.

#include <inlay/adapt/driver.hpp>

#include <set>

#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
#include <inlay/mesh/thin_columns.hpp>
#include <inlay/mesh/transfer.hpp>

#include "axes/axis_indicator.hpp"
#include "axes/direction_worth.hpp"
#include "estimate/adjoints_at_lift.hpp"
#include "estimate/blunt_bases.hpp"
#include "estimate/estimate.hpp"
#include "estimate/indicator.hpp"
#include "estimate/lasting_errors.hpp"
#include "grouping/planning.hpp"
#include "nodes/patch_nodes.hpp"
#include "nodes/patches.hpp"
#include "pacing.hpp"
#include "wall_distances.hpp"

namespace inlay::adapt {
namespace {

flow::Solution carried_over(const Cycle& previous, const mesh::Grid& grid) {
  const mesh::Composite from(previous.grid, previous.overset);
  flow::Solution guess{mesh::transfer(from, previous.solution.state, grid, true)};
  for (const flow::Adjoint& adjoint : previous.solution.adjoints) {
    guess.adjoints.push_back({adjoint.objective, mesh::transfer(from, adjoint.psi, grid)});
  }
  return guess;
}

/// The cells whose children would fold, and those whose refinement would soon force theirs.
std::vector<mesh::CellRef> unrefinable_cells(const mesh::Grid& grid,
                                             const std::vector<mesh::CellRef>& with_folds) {
  const mesh::Hierarchy hierarchy(grid);
  std::vector<mesh::CellRef> cells;
  for (const mesh::CellRef& folding : with_folds) {
    const mesh::LevelCell parent = hierarchy.level_cell(folding);
    for (const mesh::Index at : grown(single(parent.at), grid.dim, 2)) {
      const auto near = hierarchy.resolve({parent.root, parent.level, at, parent.lag});
      if (const auto stored = near ? hierarchy.find(*near) : std::nullopt) cells.push_back(*stored);
    }
  }
  return cells;
}

/// In viscous flow, a patch edge between the flat sides of thin cells makes more error than the patch
/// removes.
bool refines_columns(const Problem& problem) {
  return problem.flow.model != flow::Model::euler && problem.adapt.method == Method::conservative;
}

/// Gives the compute cells of each column their mean indicator, which is the error that refining it removes
/// for each cell, or zero if one of them is `unrefinable`.
void judge_by_columns(const mesh::Territory& territory, Cycle& cycle,
                      const std::vector<mesh::CellRef>& unrefinable) {
  const mesh::Hierarchy hierarchy(cycle.grid);
  const std::set<mesh::CellRef> excluded(unrefinable.begin(), unrefinable.end());
  mesh::ThinColumns(hierarchy).for_each(
      territory.window(), [&](const std::vector<mesh::ThinColumns::Member>& column) {
        std::vector<mesh::CellRef> cells;
        for (const auto& [cell, axis] : column) {
          if (cycle.overset.status[cell] == mesh::Status::compute) cells.push_back(cell);
        }
        double mean = 0;
        for (const mesh::CellRef& cell : cells) mean += cycle.indicator[cell] / double(cells.size());
        if (std::ranges::any_of(cells, [&](const auto& cell) { return excluded.contains(cell); })) mean = 0;
        for (const mesh::CellRef& cell : cells) cycle.indicator[cell] = mean;
      });
  refresh(territory, cycle.indicator);
}

}  // namespace

flow::Settings settings_of(const Problem& problem, const Cycle& cycle) {
  flow::Settings settings = problem.flow;
  settings.damping = std::max(settings.damping, cycle.solution.loads.damping);
  if (settings.target_lift) settings.alpha = cycle.solution.loads.alpha;
  return settings;
}

Cycle solve_cycle(const Problem& problem, mesh::Grid grid, const std::vector<flow::Objective>& adjoints,
                  const Cycle* previous) {
  const mesh::Stopwatch watch;
  Cycle cycle{previous != nullptr ? previous->number + 1 : 0, std::move(grid)};
  cycle.overset = assembly::assemble(problem.comm, cycle.grid, problem.assembly);
  if (cycle.overset.count(mesh::Status::orphan) > 0) {
    throw RunError(assembly::describe_orphans(cycle.grid, cycle.overset));
  }
  cycle.summary.seconds.assembly = watch.seconds();
  if (cycle.grid.territory) cycle.grid = rebalanced(cycle.grid, cycle.overset);
  if (cycle.grid.territory && cycle.grid.level_count() > 1) {
    INLAY_ASSERT(previous != nullptr);
    place_smoothly(previous->grid, problem.surface.get(), cycle.grid);
    cycle.summary.seconds.refinement = watch.seconds() - cycle.summary.seconds.assembly;
  } else {
    io::check_computed_cells(cycle.grid, cycle.overset);
  }
  std::optional<flow::Solution> guess;
  if (previous != nullptr) {
    guess = carried_over(*previous, cycle.grid);
    cycle.earlier = previous->summary;
  }
  const flow::Settings settings =
      with_wall_distance(previous != nullptr ? settings_of(problem, *previous) : problem.flow,
                         holders_of(cycle.grid), cycle.grid, problem.surface);
  flow::Controls controls = problem.controls;
  controls.rough_adjoints = problem.adapt.watched;
  cycle.solution =
      problem.solver->solve(problem.comm, {cycle.grid, cycle.overset, settings, controls, adjoints,
                                           guess ? &*guess : nullptr, cycle.number, &problem.assembly});
  summarize(cycle);
  cycle.summary.seconds.total = watch.seconds();
  return cycle;
}

void summarize(Cycle& cycle) {
  const flow::Solution& solution = cycle.solution;
  Summary& summary = cycle.summary;
  summary.cells = cycle.overset.count(mesh::Status::compute);
  summary.stored_cells = cycle.grid.cell_count();
  summary.orphans = cycle.overset.count(mesh::Status::orphan);
  summary.patches = int(cycle.grid.blocks.size()) - cycle.grid.root_count();
  summary.levels = cycle.grid.level_count();
  summary.forces = solution.loads.forces;
  summary.walls = solution.loads.walls;
  summary.alpha = solution.loads.alpha;
  summary.cd_oswatitsch = solution.loads.cd_oswatitsch;
  summary.cd_momentum = solution.loads.cd_momentum;
  summary.residual_drop = solution.loads.residual_drop;
  summary.mass_imbalance = solution.loads.mass_imbalance;
  summary.damping = solution.loads.damping;
  summary.newton_steps = solution.newton_steps;
  summary.linear_iterations = solution.linear_iterations;
  summary.converged = solution.converged;
  summary.seconds.flow = solution.flow_seconds;
  summary.seconds.adjoint = solution.adjoint_seconds;
  summary.adjoint_iterations = 0;
  const std::array derivatives{&summary.dcd_dalpha, &summary.dcl_dalpha, &summary.dcm_dalpha};
  for (const flow::Adjoint& adjoint : solution.adjoints) {
    summary.adjoint_iterations += adjoint.iterations;
    if (int(adjoint.objective) < derivatives.size())
      *derivatives[int(adjoint.objective)] = adjoint.alpha_derivative;
  }
}

void assess(const Problem& problem, Cycle& cycle) {
  const mesh::Stopwatch watch;
  const Indicator kind = problem.adapt.indicator;
  flow::Settings flow = settings_of(problem, cycle);
  const AdjointsAtLift at_lift(cycle.solution, flow);
  const mesh::Partition partition(problem.comm, {cycle.grid, cycle.overset});
  const mesh::Territory& territory = partition.territory();
  std::vector<mesh::Field> indicators, axis_indicators;
  cycle.summary.estimates.clear();
  cycle.summary.watched.clear();
  std::vector<mesh::CellRef> unrefinable;
  // Where the axes' errors cancel, they serve only to mend cells of a poor shape. Patches with no lag show
  // that there were none.
  constexpr double poor_shape = 1.3;
  const bool cancels = second_order_cancels(problem, cycle);
  const bool well_shaped = cycle.grid.level_count() > 1 && !mesh::Hierarchy(cycle.grid).has_lags();
  const bool needs_axes = splits_by_axis(problem.adapt) && !(cancels && well_shaped);
  if (!cycle.solution.adjoints.empty() && (problem.adapt.estimate || kind == Indicator::fine)) {
    FineEstimates fine = estimate_errors(partition, cycle, flow, problem.surface, needs_axes);
    unrefinable = unrefinable_cells(cycle.grid, fine.folding);
    for (FineEstimate& found : fine.objectives) {
      const bool watched = std::ranges::count(problem.adapt.watched, found.terms.objective) > 0;
      (watched ? cycle.summary.watched : cycle.summary.estimates)
          .push_back(extrapolate(found.terms, cycle.grid.dim, cycle.summary, cycle.earlier));
      if (watched) continue;
      indicators.push_back(std::move(found.indicator));
      if (!needs_axes || (cancels && worth_of_direction(territory, found.axis_indicator) < poor_shape))
        continue;
      weigh_rough_places(territory, mesh::Hierarchy(cycle.grid), found.terms, cycle.summary.estimates.back(),
                         found.axis_indicator);
      axis_indicators.push_back(std::move(found.axis_indicator));
    }
  }
  const flow::Settings settings = with_wall_distance(flow, territory, cycle.grid, problem.surface);
  if (!cycle.summary.estimates.empty()) {
    cycle.summary.shape_error =
        problem.surface ? shape_error(partition, cycle, settings, *problem.surface) : 0;
    // Its theory is that of one body in a uniform stream.
    if (!settings.rotation && !is_periodic(cycle.grid))
      cycle.summary.farfield_error = farfield_error(partition, cycle, settings);
  }
  if (kind == Indicator::coarse) {
    indicators = coarse_indicators(partition, cycle, settings);
    indicators.resize(indicators.size() - cycle.summary.watched.size());  // Their adjoints come last.
  }
  if (kind == Indicator::mach_gradient) indicators = {mach_gradient_indicator(partition, cycle)};
  if (indicators.empty()) throw InputError("Adapting for an objective needs its adjoint.");
  const bool by_axis = !axis_indicators.empty();
  cycle.axis_indicator = by_axis ? combine_indicators(territory, std::move(axis_indicators)) : mesh::Field();
  cycle.indicator =
      by_axis ? sum_over_axes(cycle.axis_indicator) : combine_indicators(territory, std::move(indicators));
  for (const mesh::CellRef& cell : unrefinable) {
    if (cycle.indicator.boxes[cell.block].contains(cell.at)) cycle.indicator[cell] = 0;
  }
  if (!by_axis && refines_columns(problem)) judge_by_columns(territory, cycle, unrefinable);
  cycle.summary.seconds.estimate = watch.seconds();
  cycle.summary.seconds.total += cycle.summary.seconds.estimate;
}

Refinement refine_cycle(const Problem& problem, const Cycle& cycle) {
  RefinementOptions options;
  options.fraction = problem.adapt.fraction;
  options.coupling =
      problem.adapt.method == Method::paper ? mesh::Coupling::interpolated : mesh::Coupling::conservative;
  options.whole_columns = refines_columns(problem);
  options.by_axis = splits_by_axis(problem.adapt) && !cycle.axis_indicator.empty();
  // Each axis has its own edges, and in 3D each side of a column is one through the boundary layer. Gaps are
  // then better filled.
  if (options.by_axis || (options.whole_columns && cycle.grid.dim == 3)) options.white_space = 2;
  options.max_cells = problem.adapt.max_cells;
  options.mirror = !problem.flow.rotation && problem.flow.target_lift.value_or(problem.flow.alpha) == 0;
  options.lift_axis = problem.flow.lift_axis;
  if (options.by_axis && options.max_cells && double(cycle.summary.cells) > 0.9 * double(*options.max_cells))
    return {cycle.grid, 0, true};  // What is left of the budget is not worth a cycle.
  if (options.by_axis) options.growth = 1 + options.fraction * ((1 << cycle.grid.dim) - 1);
  const mesh::Territory territory = working_territory(problem.comm, cycle.grid, cycle.overset);
  if (options.by_axis && is_paced(problem.adapt)) pace(territory, cycle, problem.adapt, options);
  mesh::Field indicator = cycle.indicator;
  if (indicator.boxes != territory.window())
    throw InputError("The indicator belongs to another grid than the one to refine.");
  const double spared =
      problem.flow.model == flow::Model::euler ? spare_blunt_bases(territory, cycle.grid, indicator) : 0;
  // A run that only its tolerance would stop gives up when little error is left that it could remove.
  if (spared > 0.8 && problem.adapt.tolerance && !problem.adapt.cycles) return {cycle.grid};
  if (options.by_axis) indicator = shared_among_axes(indicator, cycle.axis_indicator);
  const Plan plan = plan_refinement(territory, cycle.grid, cycle.overset, indicator, options);
  if (plan.flagged == 0) return {cycle.grid, 0, plan.budget_bound};
  // A distributed grid gets its patches' nodes once it is balanced.
  return {cycle.grid.territory ? with_patches(cycle.grid, plan.patches)
                               : subdivide(cycle.grid, plan.patches, problem.surface.get(), options),
          plan.flagged, plan.budget_bound};
}

mesh::Grid next_grid(const Problem& problem, const Cycle& cycle) { return refine_cycle(problem, cycle).grid; }

}  // namespace inlay::adapt
