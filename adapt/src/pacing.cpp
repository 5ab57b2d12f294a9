#include "pacing.hpp"

#include <set>

#include <inlay/flow/diagnostics.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "estimate/error_bar.hpp"

namespace inlay::adapt {
namespace {

/// What one cycle may multiply the cells by.
constexpr double least_growth = 1.2;
constexpr double most_growth(int dim) { return dim == 2 ? 1.7 : 2.3; }

/// Halvings for each cell that are sure to reach the most.
constexpr double most_halvings = 0.8;

/// Of the tolerance. To fall just short of it would cost the dearest cycle twice.
constexpr double aim = 0.8;

/// As `plain_bar`, without the rough places' later steps.
double smooth_bar(const Summary& summary) {
  double bar = 0;
  for (const Estimate& estimate : summary.estimates) {
    double share = 1;
    for (const Singularity& place : estimate.singularities) share -= share_of_bar(place, estimate);
    bar = std::max(bar, share * estimate.error_bar / estimate.widening);
  }
  return bar;
}

/// Marks the root's cell that holds `cell`, and its neighbours.
void mark_around(const mesh::Hierarchy& hierarchy, const mesh::LevelCell& cell, mesh::PerCell<char>& marks) {
  const int dim = hierarchy.grid().dim;
  for (const mesh::Index beside : grown(single(cell.root_cell(dim)), dim, 1)) {
    if (const auto found = hierarchy.resolve({cell.root, 0, beside})) marks[{found->root, found->at}] = 1;
  }
}

/// Marks the roots' cells that hold supersonic flow, and their neighbours.
mesh::PerCell<char> near_supersonic(const mesh::Territory& territory, const Cycle& cycle) {
  const mesh::Grid& grid = cycle.grid;
  const mesh::Hierarchy hierarchy(grid);
  const mesh::Field mach = flow::mach_field(grid, cycle.solution.state);
  std::set<mesh::LevelCell> own;
  territory.for_each_own([&](const mesh::CellRef& cell) {
    if (cycle.overset.status[cell] != mesh::Status::compute || mach[cell] < 1) return;
    const mesh::LevelCell place = hierarchy.level_cell(cell);
    own.insert({place.root, 0, place.root_cell(grid.dim)});
  });
  mesh::PerCell<char> near = mesh::field_on<char>(root_window(grid));
  for (const mesh::LevelCell& cell : territory.comm().all_gather(std::vector(own.begin(), own.end())))
    mark_around(hierarchy, cell, near);
  return near;
}

/// Marks the roots' cells round each place that has much of the bar, and whose error was seen to shrink
/// slowly. It needs many levels, of few cells each. Elsewhere, a coarse estimate misplaces a second level.
mesh::PerCell<char> near_singularities(const Cycle& cycle) {
  constexpr double much = 0.25, slow = 0.6;  // First order has a ratio of 0.5.
  const mesh::Hierarchy hierarchy(cycle.grid);
  mesh::PerCell<char> near = mesh::field_on<char>(root_window(cycle.grid));
  for (const Estimate& estimate : cycle.summary.estimates) {
    for (const Singularity& place : estimate.singularities) {
      if (place.measured && place.ratio > slow && share_of_bar(place, estimate) > much)
        mark_around(hierarchy, place.peak, near);
    }
  }
  return near;
}

}  // namespace

double plain_bar(const Summary& summary) {
  double bar = 0;
  for (const Estimate& estimate : summary.estimates)
    bar = std::max(bar, estimate.error_bar / estimate.widening);
  return bar;
}

bool splits_by_axis(const Settings& settings) {
  return settings.split == Split::best && settings.method == Method::conservative &&
         settings.indicator == Indicator::fine;
}

bool is_paced(const Settings& settings) {
  return splits_by_axis(settings) && settings.paced && settings.tolerance;
}

void pace(const mesh::Territory& territory, const Cycle& cycle, const Settings& settings,
          RefinementOptions& options) {
  const double tolerance = *settings.tolerance;
  options.fraction = most_halvings / ((1 << cycle.grid.dim) - 1);
  options.final_error = aim * tolerance / plain_bar(cycle.summary);
  // Equal steps to the cells that a second-order error would need.
  const double whole = std::pow(*options.final_error, -cycle.grid.dim / 2.0);
  const double steps = std::ceil(std::log(std::max(whole, 1.01)) / std::log(most_growth(cycle.grid.dim)));
  options.growth = std::max(std::pow(whole, 1 / steps), least_growth);
  if (settings.spares_cells && cycle.grid.level_count() > 1) {
    // A rough place needs few cells, however much of the bar it has, and is flagged first.
    constexpr double smooth_aim = 0.6, least = 1.08;
    const double needed =
        std::pow(smooth_bar(cycle.summary) / (smooth_aim * tolerance), cycle.grid.dim / 2.0);
    options.growth = std::clamp(needed, least, most_growth(cycle.grid.dim));
    options.final_error = std::min(*options.final_error, std::pow(*options.growth, -2.0 / cycle.grid.dim));
  }
  // A shock moves as the grid changes, and Newton's method takes it across only about one cell in a step.
  options.may_leap = [singular = near_singularities(cycle), supersonic = near_supersonic(territory, cycle)](
                         const mesh::CellRef& cell) { return singular[cell] != 0 && supersonic[cell] == 0; };
}

bool is_far_from_tolerance(const Settings& settings, const Cycle& cycle) {
  constexpr double far = 4;
  if (!is_paced(settings) || plain_bar(cycle.summary) < far * *settings.tolerance) return false;
  return !settings.cycles || cycle.number + 1 < *settings.cycles;
}

std::optional<flow::Controls> rough_controls(const Problem& problem, const Cycle& cycle) {
  // A bar needs far less. But the patches must not depend on the ranks, whose solver noise differs.
  constexpr double flow_tolerance = 1e-8, adjoint_tolerance = 1e-6;
  const Settings& settings = problem.adapt;
  const bool near_budget =
      settings.max_cells &&
      2 * most_growth(cycle.grid.dim) * double(cycle.summary.cells) > double(*settings.max_cells);
  if (near_budget || !is_far_from_tolerance(settings, cycle)) return std::nullopt;
  flow::Controls controls = problem.controls;
  // The imbalance of mass follows the residual, loosely.
  const Summary& last = cycle.summary;
  const double balancing = balanced_mass / 10 * last.residual_drop / std::max(last.mass_imbalance, 1e-16);
  controls.flow_tolerance = std::max(controls.flow_tolerance, std::min(flow_tolerance, balancing));
  controls.adjoint_tolerance = std::max(controls.adjoint_tolerance, adjoint_tolerance);
  return controls;
}

}  // namespace inlay::adapt
