#include "nodes/fine_nodes.hpp"

#include "nodes/patches.hpp"
#include "nodes/wall_warp.hpp"

namespace inlay::adapt {

FineNodes::FineNodes(const mesh::Comm& comm, const mesh::Grid& coarse, const geometry::Surface* surface)
    : coarse_(coarse), surface_(surface) {
  if (coarse.coupling == mesh::Coupling::conservative)
    nodes_.emplace(coarse_, Subdivision(coarse, comm), surface);
}

void FineNodes::warp_midpoints(mesh::Grid& fine) const {
  const int dim = fine.dim;
  for (int b = 0; b < fine.blocks.size(); ++b) {
    const mesh::Block& coarse = coarse_.grid().blocks[b];
    NodeBox parent(coarse.nodes);
    parent.points = coarse.points;
    mesh::Block& block = fine.blocks[b];
    block.nodes = nodes_of(block.cells, dim);
    block.points = Subdivision(dim).subdivide({0, 1}, block.nodes, parent).points;
  }
  for (int level = 0; surface_ != nullptr && level < fine.level_count(); ++level)
    warp_to_surface(blocks_of_level(fine, level), dim, *surface_, Movable::new_nodes, false);
}

mesh::Grid FineNodes::over(const mesh::Window& window) {
  mesh::Grid fine = with_doubled_indices(coarse_.grid());
  if (!nodes_) warp_midpoints(fine);
  for (int b = 0; nodes_ && b < fine.blocks.size(); ++b) {
    if (window[b].empty()) continue;
    mesh::Block& block = fine.blocks[b];
    const mesh::Patch place = fine.place(b);
    block.nodes = nodes_of(refined(window[b], fine.dim), fine.dim);
    block.points =
        nodes_->at({place.root, place.level + 1, place.lag}, moved(block.nodes, place.cells().lo)).points;
  }
  return fine;
}

}  // namespace inlay::adapt
