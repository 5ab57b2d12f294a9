#include "grouping/planning.hpp"

#include <fmt/format.h>

#include <inlay/adapt/split_planner.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

#include "grouping/split_gains.hpp"

namespace inlay::adapt {
namespace {

using mesh::Coupling;
using mesh::Grid;

void check(const mesh::Territory& territory, const Grid& grid, const mesh::Overset& overset,
           const mesh::Field& indicator, const RefinementOptions& options) {
  if (!(options.fraction > 0 && options.fraction <= 1)) {
    throw InputError(fmt::format("The fraction of cells to flag is {}; it must be above 0 and at most 1.",
                                 options.fraction));
  }
  if (!(options.white_space >= 0 && options.white_space <= 100)) {
    throw InputError(fmt::format("The white space is {}; it must be from 0 to 100.", options.white_space));
  }
  if (options.rim < 2) {
    throw InputError(
        fmt::format("A rim of {} cells leaves no room for the fringes; use 2 or more.", options.rim));
  }
  if (grid.level_count() > 1 && grid.coupling != options.coupling) {
    throw InputError(
        fmt::format("{}: its patches were made by the other method. Keep that method, or start "
                    "from a grid without patches.",
                    grid.source.empty() ? "The grid" : grid.source));
  }
  if (options.by_axis && (options.coupling != Coupling::conservative || indicator.components != grid.dim)) {
    throw InputError("Refining by axis needs conservative coupling, and an indicator for each axis.");
  }
  if (indicator.boxes != territory.window() || overset.status.boxes != whole_window(grid)) {
    throw InputError("The indicator or the assembly belongs to another grid than the one to refine.");
  }
}

// If the cells do not fit, it bisects on the number flagged.
template <class Planner>
Plan plan_within(const Planner& planner, const Ranking& ranking, std::int64_t wanted,
                 std::optional<std::int64_t> budget) {
  Plan best{ranking.cut_near(wanted)};
  best.patches = planner.plan(ranking.first(best.flagged));
  if (!budget || planner.compute_cells(best.patches) <= *budget) return best;
  best = {.budget_bound = true};
  for (std::int64_t fits = 0, too_many = wanted; too_many - fits > 1 + fits / 16;) {
    const std::int64_t middle = (fits + too_many) / 2, count = ranking.cut_near(middle);
    auto patches = planner.plan(ranking.first(count));
    if (planner.compute_cells(patches) > *budget) {
      too_many = middle;
    } else {
      fits = middle;
      best = {count, std::move(patches), true};
    }
  }
  return best;
}

// Cells grow about in proportion to the flags.
std::int64_t flags_for_growth(const SplitPlanner& planner, const Ranking& ranking, std::int64_t wanted,
                              std::int64_t cells, double growth) {
  constexpr int most_trials = 3;
  for (int trial = 0; trial < most_trials; ++trial) {
    const auto added =
        double(planner.compute_cells(planner.plan(ranking.first(ranking.cut_near(wanted)))) - cells);
    const double share = (growth - 1) * double(cells) / added;
    if (!(share > 0 && share < 0.95)) break;
    wanted = std::int64_t(share * double(wanted)) + 1;
  }
  return wanted;
}

std::int64_t share_of(std::int64_t cells, double share) {
  return std::max<std::int64_t>(std::llround(share * double(cells)), 1);
}

std::int64_t halvings_wanted(int dim, std::int64_t cells, const Districts& gains,
                             const RefinementOptions& options) {
  const std::int64_t most = share_of(cells, options.fraction * ((1 << dim) - 1));
  if (!options.final_error) return most;
  // The last cycle costs the most, so the one before it had better not come close.
  const std::int64_t all = halvings_for(gains, dim, *options.final_error);
  const std::int64_t wanted = all <= most ? all : halvings_for(gains, dim, 2 * *options.final_error);
  return std::clamp(wanted, most / 6 + 1, most);
}

Plan plan_splits(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset, Districts districts,
                 const RefinementOptions& options) {
  const Grid& grid = hierarchy.grid();
  std::vector<RankedCell> own;
  districts.comm().together([&] {
    for (District& district : districts.own()) {
      if (options.by_axis) turn_into_gains(hierarchy, options.whole_columns, district);
      const auto some =
          cells_to_rank(grid, district.status, district.values, options.max_level, options.by_axis);
      own.insert(own.end(), some.begin(), some.end());
    }
  });
  const Ranking ranking(districts.comm(), std::move(own));
  const std::int64_t cells = overset.count(mesh::Status::compute);
  const std::int64_t wanted = options.by_axis ? halvings_wanted(grid.dim, cells, districts, options)
                                              : share_of(cells, options.fraction);
  const std::int64_t count = ranking.cut_near(wanted);
  if (count == 0) return {};
  const SplitPlanner planner(hierarchy, overset, districts, ranking.threshold(count), options);
  return plan_within(
      planner, ranking,
      options.growth ? flags_for_growth(planner, ranking, wanted, cells, *options.growth) : wanted,
      options.max_cells);
}

/// Patches that halve every axis are planned from the whole roots and indicator.
Plan plan_whole(const Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator,
                const RefinementOptions& options) {
  const Ranking ranking({}, cells_to_rank(grid, overset.status, indicator, options.max_level));
  const std::int64_t wanted = share_of(overset.count(mesh::Status::compute), options.fraction);
  const std::int64_t count = ranking.cut_near(wanted);
  if (count == 0) return {};
  const mesh::Hierarchy hierarchy(grid);
  const PatchPlanner planner(hierarchy, overset, indicator, ranking.threshold(count), options);
  return plan_within(planner, ranking, wanted, options.max_cells);
}

}  // namespace

Plan plan_refinement(const mesh::Territory& territory, const Grid& grid, const mesh::Overset& overset,
                     const mesh::Field& indicator, RefinementOptions options, std::int64_t district_cells) {
  territory.comm().together([&] { check(territory, grid, overset, indicator, options); });
  options.max_level = std::min(options.max_level, deepest_level(grid));
  const mesh::Hierarchy hierarchy(grid);
  if (options.by_axis || hierarchy.has_lags())
    return plan_splits(hierarchy, overset, {territory, grid, overset, indicator, district_cells}, options);
  return plan_whole(with_whole_roots(grid), overset, fetch_field(territory, indicator, whole_window(grid)),
                    options);
}

}  // namespace inlay::adapt
