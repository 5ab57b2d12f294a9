#include "nodes/window.hpp"

#include <inlay/mesh/connected_boxes.hpp>

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Index;

/// In root cells. A ghost within two cells of a cell has its parent within one of the cell's parent, and
/// rests on the neighbours of that, and so on up to the roots. A diagonal step round a singular edge lands
/// one further.
constexpr int reach = 3;

}  // namespace

std::vector<Box> window_around(const mesh::Grid& grid, const mesh::Overset& overset,
                               std::span<const mesh::CellRef> cells) {
  std::vector<Box> window(grid.blocks.size());
  if (!overset.receivers.empty() || grid.coupling != mesh::Coupling::conservative ||
      std::ssize(cells) == overset.count(mesh::Status::compute)) {
    std::ranges::transform(grid.blocks, window.begin(), &mesh::Block::cells);
    return window;
  }
  std::vector<Box> own(grid.blocks.size()), near(grid.root_count());
  for (const auto& [block, at] : cells) own[block] = hull(own[block], single(at));
  for (int b = 0; b < own.size(); ++b) {
    if (own[b].empty()) continue;
    const mesh::Patch place = grid.place(b);
    const Box ancestors = coarsened_by(moved(own[b], place.cells().lo), place.levels(grid.dim));
    for (const mesh::Patch& part : resolve_box(grid, {place.root, 0, grown(ancestors, grid.dim, reach)}))
      near[part.root] = hull(near[part.root], part.box);
  }
  for (int b = 0; b < window.size(); ++b) {
    const mesh::Patch place = grid.place(b);
    const Box held = intersection(refined_by(near[place.root], place.levels(grid.dim)), place.cells());
    if (!held.empty()) window[b] = moved(held, Index() - place.cells().lo);
  }
  return window;
}

std::vector<Box> window_of_walls(const mesh::Grid& grid) {
  std::vector<Box> window(grid.blocks.size());
  for (int b = 0; b < window.size(); ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (is_wall(boundary.kind)) window[b] = hull(window[b], boundary.cells);
    }
  }
  return window;
}

}  // namespace inlay::adapt
