#include <inlay/adapt/refinement.hpp>

#include <bit>

#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "grouping/planning.hpp"
#include "nodes/fine_nodes.hpp"
#include "nodes/patch_nodes.hpp"
#include "nodes/patches.hpp"
#include "nodes/wall_warp.hpp"

namespace inlay::adapt {

using mesh::Grid;

// Indices must stay below 2^31, with room for a uniform refinement and for the sums in transforms.
int deepest_level(const Grid& grid) {
  int longest = 1;
  for (const mesh::Block& block : grid.blocks) {
    if (!block.patch) longest = std::max(longest, std::ranges::max(block.cells.hi));
  }
  return 28 - int(std::bit_width(unsigned(longest)));
}

Grid subdivide(const Grid& grid, std::span<const mesh::Patch> patches, const geometry::Surface* surface,
               const RefinementOptions& options) {
  Grid next = with_patches(grid, patches);
  next.coupling = options.coupling;
  if (options.coupling == mesh::Coupling::conservative) {
    place_smoothly(grid, surface, next);
  } else {
    place_as_published(surface, options.mirror, next);
  }
  return next;
}

Refinement refine_where(const Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator,
                        const geometry::Surface* surface, const RefinementOptions& options) {
  const Plan plan = plan_refinement(mesh::Territory(grid), grid, overset, indicator, options);
  if (plan.flagged == 0) return {grid, 0, plan.budget_bound};
  return {subdivide(grid, plan.patches, surface, options), plan.flagged, plan.budget_bound};
}

Grid halve_unchecked(const Grid& grid, const geometry::Surface* surface) {
  return halved_over(grid, NodeRule(grid, surface), holders_of(grid).window());
}

Grid refine_uniformly(const Grid& grid, const geometry::Surface* surface) {
  Grid fine = halve_unchecked(grid, surface);
  const mesh::Territory holders = holders_of(grid).carried_to(fine, 1);
  holders.comm().together([&] { check_unfolded(fine, 0, "uniform refinement"); });
  return grid.territory ? distributed(holders, fine, holders) : std::move(fine);
}

Grid snap_to_surface(Grid grid, const geometry::Surface& surface) {
  if (grid.level_count() > 1) return grid;
  const mesh::Territory holders = holders_of(grid);
  warp_to_surface(grid.blocks, grid.dim, surface, Movable::all, grid.dim == 2, holders.comm());
  holders.comm().together([&] {
    check_unfolded(grid, 0, "moving the walls onto the surface",
                   "Check that the surface has the shape, the size and the place of the grid's walls.");
  });
  return grid.territory ? distributed(holders, grid, holders) : std::move(grid);
}

}  // namespace inlay::adapt
