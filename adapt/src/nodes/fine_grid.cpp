#include "nodes/fine_grid.hpp"

#include <inlay/mesh/metrics.hpp>

#include "nodes/patches.hpp"
#include "nodes/wall_warp.hpp"

namespace inlay::adapt {

using mesh::Box;

FineGrid::FineGrid(const mesh::Grid& coarse, const geometry::Surface* surface)
    : coarse_(coarse), fine_(with_doubled_indices(coarse)), window_(coarse.blocks.size()) {
  if (coarse.coupling == mesh::Coupling::conservative) {
    nodes_.emplace(coarse_, Subdivision(coarse), surface);
  } else {
    warp_midpoints(surface);
  }
}

void FineGrid::warp_midpoints(const geometry::Surface* surface) {
  const int dim = fine_.dim;
  for (int b = 0; b < fine_.blocks.size(); ++b) {
    const mesh::Block& coarse = coarse_.grid().blocks[b];
    NodeBox parent(coarse.nodes);
    parent.points = coarse.points;
    mesh::Block& block = fine_.blocks[b];
    block.nodes = nodes_of(block.cells, dim);
    block.points = Subdivision(dim).subdivide({0, 1}, block.nodes, parent).points;
    window_[b] = coarse.cells;
  }
  for (int level = 0; surface != nullptr && level < fine_.level_count(); ++level)
    warp_to_surface(blocks_of_level(fine_, level), dim, *surface, Movable::new_nodes, false);
}

bool FineGrid::hold(std::vector<Box> window) {
  const auto covers = [](const Box& held, const Box& wanted) {
    return hull(held, wanted) == held || wanted.empty();
  };
  if (std::ranges::equal(window_, window, covers)) return false;
  window_ = std::move(window);
  for (int b = 0; b < fine_.blocks.size(); ++b) {
    mesh::Block& block = fine_.blocks[b];
    block.points = std::vector<mesh::Point>();
    block.nodes = {};
    if (window_[b].empty()) continue;
    const mesh::Patch place = fine_.place(b);
    block.nodes = nodes_of(refined(window_[b], fine_.dim), fine_.dim);
    block.points =
        nodes_->at({place.root, place.level + 1, place.lag}, moved(block.nodes, place.cells().lo)).points;
  }
  return true;
}

std::vector<mesh::CellRef> FineGrid::folding() const {
  std::vector<mesh::CellRef> parents;
  for (int b = 0; b < fine_.blocks.size(); ++b) {
    for (const mesh::Index child : refined(window_[b], fine_.dim)) {
      if (!(cell_volume(fine_.blocks[b], fine_.dim, child) > 0))
        parents.push_back({b, coarsened(child, fine_.dim)});
    }
  }
  return parents;
}

}  // namespace inlay::adapt
