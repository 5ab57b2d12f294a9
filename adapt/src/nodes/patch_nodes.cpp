#include "nodes/patch_nodes.hpp"

#include <fmt/format.h>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "nodes/nested_nodes.hpp"
#include "nodes/patches.hpp"
#include "nodes/wall_warp.hpp"

namespace inlay::adapt {

using mesh::Block;
using mesh::Grid;

void place_smoothly(const Grid& old, const geometry::Surface* surface, Grid& next) {
  const mesh::Territory holders = holders_of(next);
  const mesh::Window& window = holders.window();
  mesh::Window reused = window_over(old, holders.own_roots(), mesh::flux_reach);
  std::copy_n(window.begin(), next.root_count(), reused.begin());
  const Grid near = fetch_with_support(holders_of(old), old, std::move(reused));
  const mesh::Hierarchy stored(near);
  const NodeRule rule(old, surface);
  NestedNodes nodes(stored, rule);
  holders.comm().together([&] {
    for (int b = next.root_count(); b < next.blocks.size(); ++b) {
      Block& block = next.blocks[b];
      const mesh::Patch& patch = *block.patch;
      if (window[b].empty()) continue;
      block.nodes = nodes_of(window[b], next.dim);
      block.points =
          nodes.at({patch.root, patch.level, patch.lag}, moved(block.nodes, patch.cells().lo)).points;
    }
    check_unfolded(next, next.root_count(), "refinement");
  });
}

void place_as_published(const geometry::Surface* surface, bool mirror, Grid& next) {
  const mesh::Hierarchy hierarchy(next);
  const NodeRule midpoints(next.dim);
  NestedNodes nodes(hierarchy, midpoints);
  for (int level = 1; level < next.level_count(); ++level) {
    const std::span<Block> blocks = blocks_of_level(next, level);
    for (Block& block : blocks) {
      const mesh::Patch& patch = *block.patch;
      block.nodes = nodes_of(block.cells, next.dim);
      block.points = nodes.computed({patch.root, patch.level}, nodes_of(patch.box, next.dim)).points;
    }
    if (surface != nullptr) warp_to_surface(blocks, next.dim, *surface, Movable::new_nodes, mirror);
  }
  check_unfolded(next, next.root_count(), "refinement");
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

}  // namespace inlay::adapt
