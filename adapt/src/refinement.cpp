#include <inlay/adapt/refinement.hpp>

#include <fmt/format.h>

#include <bit>

#include <inlay/adapt/split_planner.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "grouping/split_gains.hpp"
#include "nodes/fine_grid.hpp"
#include "nodes/patches.hpp"
#include "nodes/wall_warp.hpp"

namespace inlay::adapt {
namespace {

using mesh::Block;
using mesh::Coupling;
using mesh::Grid;

void check(const Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator,
           const RefinementOptions& options) {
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
  const auto cells = [](const Block& block) { return block.cells; };
  if (!std::ranges::equal(indicator.boxes, grid.blocks, {}, {}, cells) ||
      overset.status.boxes != indicator.boxes) {
    throw InputError("The indicator or the assembly belongs to another grid than the one to refine.");
  }
}

void check_unfolded(const Grid& grid, int first_block, std::string_view step, std::string_view advice) {
  for (int b = first_block; b < grid.blocks.size(); ++b) {
    const auto cell = first_folded_cell(grid.blocks[b], grid.dim);
    if (!cell) continue;
    const mesh::Patch place = grid.place(b);
    const mesh::Point centre = cell_centre(grid.blocks[b], grid.dim, *cell);
    throw RunError(
        fmt::format("{}{}block \"{}\": {} folds a cell of level {} near ({:.6g}, {:.6g}, {:.6g}). {}",
                    grid.source, grid.source.empty() ? "" : ": ", grid.blocks[place.root].name, step,
                    place.level, centre.x, centre.y, centre.z, advice));
  }
}

constexpr std::string_view refinement_advice =
    "Check that the grid's cell there is convex, and that the surface passes through the wall nodes.";

void place_smoothly(const mesh::Hierarchy& old, const geometry::Surface* surface, Grid& next) {
  NestedNodes nodes(old, Subdivision(old.grid()), surface);
  for (Block& block : next.blocks) {
    if (!block.patch) continue;
    const mesh::Patch& patch = *block.patch;
    block.points = nodes.at({patch.root, patch.level, patch.lag}, nodes_of(patch.cells(), next.dim)).points;
  }
}

void place_as_published(const geometry::Surface* surface, bool mirror, Grid& next) {
  const mesh::Hierarchy hierarchy(next);
  NestedNodes nodes(hierarchy, Subdivision(next.dim), nullptr);
  for (int level = 1; level < next.level_count(); ++level) {
    const std::span<Block> blocks = blocks_of_level(next, level);
    for (Block& block : blocks) {
      const mesh::Patch& patch = *block.patch;
      block.points = nodes.computed({patch.root, patch.level}, nodes_of(patch.box, next.dim)).points;
    }
    if (surface != nullptr) warp_to_surface(blocks, next.dim, *surface, Movable::new_nodes, mirror);
  }
}

struct Plan {
  std::int64_t flagged = 0;
  std::vector<mesh::Patch> patches;
  bool budget_bound = false;
};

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

std::int64_t flags_wanted(int dim, std::int64_t cells, const mesh::Field& gains,
                          const RefinementOptions& options) {
  const double share = options.fraction * (options.by_axis ? (1 << dim) - 1 : 1);
  const auto most = std::max<std::int64_t>(std::llround(share * double(cells)), 1);
  if (!options.by_axis || !options.final_error) return most;
  // The last cycle costs the most, so the one before it had better not come close.
  const std::int64_t all = halvings_for(gains, *options.final_error);
  const std::int64_t wanted = all <= most ? all : halvings_for(gains, 2 * *options.final_error);
  return std::clamp(wanted, most / 6 + 1, most);
}

Plan plan_patches(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset,
                  const mesh::Field& indicator, const RefinementOptions& options) {
  const Grid& grid = hierarchy.grid();
  const std::int64_t wanted =
      flags_wanted(grid.dim, overset.count(mesh::Status::compute), indicator, options);
  const Ranking ranking(grid, overset, indicator, std::min(options.max_level, deepest_level(grid)), wanted,
                        options.by_axis);
  const std::int64_t count = ranking.cut_near(wanted);
  if (count == 0) return {};
  const double threshold = ranking.threshold(count);
  if (options.by_axis || hierarchy.has_lags()) {
    const SplitPlanner planner(hierarchy, overset, indicator, threshold, options);
    const std::int64_t cells = overset.count(mesh::Status::compute);
    return plan_within(
        planner, ranking,
        options.growth ? flags_for_growth(planner, ranking, wanted, cells, *options.growth) : wanted,
        options.max_cells);
  }
  const PatchPlanner planner(hierarchy, overset, indicator, threshold, options);
  return plan_within(planner, ranking, wanted, options.max_cells);
}

}  // namespace

// Indices must stay below 2^31, with room for a uniform refinement and for the sums in transforms.
int deepest_level(const Grid& grid) {
  int longest = 1;
  for (const Block& block : grid.blocks) {
    if (!block.patch) longest = std::max(longest, std::ranges::max(block.cells.hi));
  }
  return 28 - int(std::bit_width(unsigned(longest)));
}

Grid subdivide(const Grid& grid, std::span<const mesh::Patch> patches, const geometry::Surface* surface,
               const RefinementOptions& options) {
  Grid next = with_patches(grid, patches);
  next.coupling = options.coupling;
  if (options.coupling == Coupling::conservative) {
    place_smoothly(mesh::Hierarchy(grid), surface, next);
  } else {
    place_as_published(surface, options.mirror, next);
  }
  check_unfolded(next, next.root_count(), "refinement", refinement_advice);
  return next;
}

Refinement refine_where(const Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator,
                        const geometry::Surface* surface, const RefinementOptions& options) {
  check(grid, overset, indicator, options);
  const mesh::Hierarchy hierarchy(grid);
  mesh::Field gains;
  if (options.by_axis) {
    std::optional<mesh::ThinColumns> columns;
    if (options.whole_columns) columns.emplace(hierarchy);
    gains = split_gains(hierarchy, overset, indicator, columns ? &*columns : nullptr);
  }
  const Plan plan = plan_patches(hierarchy, overset, options.by_axis ? gains : indicator, options);
  if (plan.flagged == 0) return {grid, 0, plan.budget_bound};
  return {subdivide(grid, plan.patches, surface, options), plan.flagged, plan.budget_bound};
}

Grid halve_unchecked(const Grid& grid, const geometry::Surface* surface) {
  FineGrid fine(grid, surface);
  std::vector<mesh::Box> whole;
  for (const Block& block : grid.blocks) whole.push_back(block.cells);
  fine.hold(std::move(whole));
  return std::move(fine).grid();
}

Grid refine_uniformly(const Grid& grid, const geometry::Surface* surface) {
  Grid fine = halve_unchecked(grid, surface);
  check_unfolded(fine, 0, "uniform refinement", refinement_advice);
  return fine;
}

Grid snap_to_surface(Grid grid, const geometry::Surface& surface) {
  if (grid.level_count() > 1) return grid;
  warp_to_surface(grid.blocks, grid.dim, surface, Movable::all, grid.dim == 2);
  check_unfolded(grid, 0, "moving the walls onto the surface",
                 "Check that the surface has the shape, the size and the place of the grid's walls.");
  return grid;
}

}  // namespace inlay::adapt
