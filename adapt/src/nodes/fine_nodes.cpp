#include "nodes/fine_nodes.hpp"

#include "nodes/patches.hpp"
#include "nodes/wall_warp.hpp"

namespace inlay::adapt {
namespace {

void warp_midpoints(const mesh::Grid& grid, const geometry::Surface* surface, mesh::Grid& fine) {
  const int dim = fine.dim;
  for (int b = 0; b < fine.blocks.size(); ++b) {
    const mesh::Block& coarse = grid.blocks[b];
    NodeBox parent(coarse.nodes);
    parent.points = coarse.points;
    mesh::Block& block = fine.blocks[b];
    block.nodes = nodes_of(block.cells, dim);
    block.points = Subdivision(dim).subdivide({0, 1}, block.nodes, parent).points;
  }
  for (int level = 0; surface != nullptr && level < fine.level_count(); ++level)
    warp_to_surface(blocks_of_level(fine, level), dim, *surface, Movable::new_nodes, false);
}

}  // namespace

mesh::Grid halved_over(const mesh::Grid& coarse, const NodeRule& rule, const mesh::Window& window) {
  mesh::Grid fine = with_doubled_indices(coarse);
  if (coarse.coupling == mesh::Coupling::interpolated) {
    warp_midpoints(coarse, rule.surface, fine);
    return fine;
  }
  const mesh::Hierarchy stored(coarse);
  NestedNodes nodes(stored, rule);
  for (int b = 0; b < fine.blocks.size(); ++b) {
    if (window[b].empty()) continue;
    mesh::Block& block = fine.blocks[b];
    const mesh::Patch place = fine.place(b);
    block.nodes = nodes_of(refined(window[b], fine.dim), fine.dim);
    block.points =
        nodes.at({place.root, place.level + 1, place.lag}, moved(block.nodes, place.cells().lo)).points;
  }
  return fine;
}

}  // namespace inlay::adapt
