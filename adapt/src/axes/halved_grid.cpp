#include "axes/halved_grid.hpp"

#include <queue>

#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::adapt {

using mesh::Index;

// Prim's algorithm, for the spanning tree with the most cells on its connections.
std::vector<Index> grid_directions(const mesh::Grid& grid) {
  std::vector<Index> directions(grid.root_count());
  std::vector<bool> done(directions.size());
  std::priority_queue<std::tuple<std::int64_t, int, Index>> offers;
  for (int root = 0; root < directions.size(); ++root) offers.emplace(0, root, Index(0, 1, 2));
  while (!offers.empty()) {
    const auto [size, root, axes] = offers.top();
    offers.pop();
    if (done[root]) continue;
    done[root] = true;
    directions[root] = axes;
    for (const mesh::Connection& link : grid.blocks[root].connections) {
      const Index& to = link.transform.axis;
      offers.emplace(link.cells.size(), link.donor, Index(to[axes[0]], to[axes[1]], to[axes[2]]));
    }
  }
  return directions;
}

HalvedGrid::HalvedGrid(const mesh::Composite& coarse, const mesh::Grid& fine, std::vector<mesh::Axes> axes)
    : coarse_(coarse),
      axes_(std::move(axes)),
      cuts_(axes_.size()),
      grid_(halved(fine)),
      overset_(statuses()),
      composite_(grid_, overset_) {}

std::vector<Index> HalvedGrid::fewer_levels() const {
  std::vector<Index> fewer;
  for (int b = 0; b < coarse_.grid().blocks.size(); ++b)
    fewer.push_back(mesh::corner(mesh::all_axes(coarse_.dim()) & ~axes(b)));
  return fewer;
}

// Only the roots' ranges are read.
mesh::Grid HalvedGrid::halved(const mesh::Grid& fine) {
  mesh::Grid grid{fine.dim, {}, fine.coupling, fine.form, fine.source};
  const std::vector<Index> fewer = fewer_levels();
  for (int b = 0; b < fine.blocks.size(); ++b) {
    const mesh::Block& from = coarse_.grid().blocks[b];
    const Index levels = mesh::corner(axes(b));
    mesh::Block& block = grid.blocks.emplace_back();
    block.name = from.name;
    block.cells = refined_by(from.cells, levels);
    if (!fine.blocks[b].nodes.empty()) block.nodes = coarsened_by(fine.blocks[b].nodes, fewer[b]);
    block.points.reserve(block.nodes.size());
    for (const Index node : block.nodes)
      block.points.push_back(fine.blocks[b].point(refined_by(node, fewer[b])));
    block.patch = from.patch;
    if (block.patch) {
      block.patch->box = refined_by(block.patch->box, levels);
      continue;
    }
    block.boundaries = from.boundaries;
    for (mesh::Connection link : from.connections) {
      const bool turns = link.period && link.period->rotation != mesh::Point{};
      if (turns || link.transform.permuted(levels) != mesh::corner(axes_[link.donor])) {
        cuts_[b].push_back(link);
        block.boundaries.push_back({link.face, link.cells, mesh::BoundaryKind::extrapolate});
        continue;
      }
      link.cells = layer(refined_by(link.cells, levels), link.face);
      link.transform = link.transform.at_levels(levels);
      block.connections.push_back(link);
    }
    for (mesh::Boundary& side : block.boundaries)
      side.cells = layer(refined_by(side.cells, levels), side.face);
  }
  return grid;
}

mesh::Overset HalvedGrid::statuses() const {
  mesh::Overset overset{field_on(held_window(grid_), 1, mesh::Status::compute)};
  for (int root = 0; root < axes_.size(); ++root) {
    for (const Index at : overset.status.boxes[root]) {
      if (coarse_.role({root, 0, coarsened_by(at, mesh::corner(axes_[root]))}) == mesh::Role::hole)
        overset.status[{root, at}] = mesh::Status::cut;
    }
  }
  nest_statuses(grid_, overset.status);
  return overset;
}

mesh::LevelCell HalvedGrid::as_part(const mesh::CellRef& cell) const {
  const Index levels = mesh::corner(axes(cell.block)), parent = coarsened_by(cell.at, levels);
  return coarse_.hierarchy()
      .level_cell({cell.block, parent})
      .part(grid_.dim, axes(cell.block), cell.at - refined_by(parent, levels));
}

bool HalvedGrid::near_cut(const mesh::CellRef& cell) const {
  const mesh::LevelCell place = coarse_.hierarchy().level_cell(cell);
  return std::ranges::any_of(cuts_[place.root], [&](const mesh::Connection& cut) {
    const mesh::Box beside = layer(refined_by(cut.cells, place.levels(grid_.dim)), cut.face);
    return grown(beside, grid_.dim, 1).contains(place.at);
  });
}

}  // namespace inlay::adapt
