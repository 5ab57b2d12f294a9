#include <inlay/adapt/refinement.hpp>

#include <fmt/format.h>

#include <bit>

#include <inlay/adapt/nesting.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

#include "nodes/nested_nodes.hpp"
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

// Calls `visit` with the blocks of each level from `first` on.
template <class Visitor>
void for_levels(Grid& grid, int first, Visitor visit) {
  const auto level = [](const Block& block) { return block.patch ? block.patch->level : 0; };
  for (int l = first, levels = grid.level_count(); l < levels; ++l) {
    visit(std::span<Block>(std::ranges::equal_range(grid.blocks, l, {}, level)));
  }
}

void place_smoothly(const mesh::Hierarchy& old, const geometry::Surface* surface, Grid& next) {
  NestedNodes nodes(old, Subdivision(old.grid()), surface);
  for (Block& block : next.blocks) {
    if (!block.patch) continue;
    block.points =
        nodes.at(block.patch->root, block.patch->level, nodes_of(block.patch->box, next.dim)).points;
  }
}

void place_as_published(const geometry::Surface* surface, bool mirror, Grid& next) {
  const mesh::Hierarchy hierarchy(next);
  NestedNodes nodes(hierarchy, Subdivision(next.dim), nullptr);
  for_levels(next, 1, [&](std::span<Block> blocks) {
    for (Block& block : blocks) {
      const auto& [root, level, box] = *block.patch;
      block.points = nodes.computed(root, level, nodes_of(box, next.dim)).points;
    }
    if (surface != nullptr) warp_to_surface(blocks, next.dim, *surface, Movable::new_nodes, mirror);
  });
}

struct Plan {
  std::int64_t flagged = 0;
  std::vector<mesh::Patch> patches;
};

// Bisects on the number flagged. `too_many` is known not to fit.
Plan plan_within(const PatchPlanner& planner, const Ranking& ranking, std::int64_t too_many,
                 std::int64_t budget) {
  Plan best;
  for (std::int64_t fits = 0; too_many - fits > 1 + fits / 16;) {
    const std::int64_t middle = (fits + too_many) / 2, count = ranking.cut_near(middle);
    auto patches = planner.plan(ranking.first(count));
    if (planner.compute_cells(patches) > budget) {
      too_many = middle;
    } else {
      fits = middle;
      best = {count, std::move(patches)};
    }
  }
  return best;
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
  const auto wanted =
      std::max<std::int64_t>(std::llround(options.fraction * overset.count(mesh::Status::compute)), 1);
  const Ranking ranking(grid, overset, indicator, std::min(options.max_level, deepest_level(grid)), wanted);
  const std::int64_t count = ranking.cut_near(wanted);
  if (count == 0) return {grid};

  const mesh::Hierarchy hierarchy(grid);
  const PatchPlanner planner(hierarchy, overset, indicator, ranking.threshold(count), options);
  Plan plan{count, planner.plan(ranking.first(count))};
  const bool budget_bound = options.max_cells && planner.compute_cells(plan.patches) > *options.max_cells;
  if (budget_bound) plan = plan_within(planner, ranking, wanted, *options.max_cells);
  if (plan.flagged == 0) return {grid, 0, budget_bound};

  return {subdivide(grid, plan.patches, surface, options), plan.flagged, budget_bound};
}

Grid halve_unchecked(const Grid& grid, const geometry::Surface* surface) {
  Grid fine = with_doubled_indices(grid);
  if (grid.coupling == Coupling::conservative) {
    const mesh::Hierarchy hierarchy(grid);
    NestedNodes nodes(hierarchy, Subdivision(grid), surface);
    for (int b = 0; b < grid.blocks.size(); ++b) {
      const auto [root, level, box] = fine.place(b);
      fine.blocks[b].points = nodes.at(root, level + 1, nodes_of(box, grid.dim)).points;
    }
  } else {
    for (int b = 0; b < grid.blocks.size(); ++b) {
      NodeBox parent(grid.blocks[b].nodes);
      parent.points = grid.blocks[b].points;
      fine.blocks[b].points = Subdivision(grid.dim).subdivide(0, 1, fine.blocks[b].nodes, parent).points;
    }
    for_levels(fine, 0, [&](std::span<Block> blocks) {
      if (surface != nullptr) warp_to_surface(blocks, grid.dim, *surface, Movable::new_nodes, false);
    });
  }
  return fine;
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
