#include "blocks/block_walls.hpp"

namespace inlay::assembly {
namespace {

Box nodes_on(const BlockWalls::Range& range, int dim) {
  return layer(nodes_of(range.cells, dim), range.face);
}

std::size_t count_faces(const Topology& topology) {
  std::size_t count = 0;
  for (int b = 0; b < topology.block_count(); ++b) {
    for (const mesh::Boundary& boundary : topology.block(b).boundaries)
      count += is_wall(boundary.kind) ? boundary.cells.size() : 0;
  }
  return count;
}

/// The two axes along a wall, so that a turn from the first to the second goes round its normal.
std::pair<int, int> axes_along(Face wall) {
  const int u = (wall.axis + (wall.high ? 2 : 1)) % 3;
  return {u, 3 - wall.axis - u};
}

/// The side of the face's cell that holds the edge from corner `n` to the next, or in 2D corner `n` itself.
Face side_at(Face wall, int n, int dim) {
  if (dim == 2) return {1 - wall.axis, ((wall.axis == 0) == wall.high) == (n == 1)};
  const auto [u, v] = axes_along(wall);
  return {n % 2 == 0 ? v : u, n == 1 || n == 2};
}

}  // namespace

BlockWalls::BlockWalls(const Topology& topology)
    : Walls(topology.dim(), topology.families(), count_faces(topology), 2),
      topology_(&topology),
      spans_(topology.block_count()) {
  std::map<std::string, int> families;
  for (const Cluster& cluster : topology.clusters()) {
    for (const int b : cluster.blocks) {
      spans_[b].first = int(ranges_.size());
      for (const mesh::Boundary& boundary : topology.block(b).boundaries) {
        if (!is_wall(boundary.kind) || boundary.cells.empty()) continue;
        const int family = families.try_emplace(boundary.family, int(families.size())).first->second;
        ranges_.push_back({b, boundary.face, boundary.cells, size(), family});
        add_faces(ranges_.back());
        ++spans_[b].second;
      }
    }
  }
  follow();
}

void BlockWalls::add_faces(const Range& range) {
  const Box nodes = nodes_on(range, dim());
  const auto [axis, high] = range.face;
  const auto [u, v] = axes_along(range.face);
  const int cluster = topology_->cluster_of(range.block);
  const auto number = [&](const Index& node) { return node_count_ + int(nodes.offset(node)); };
  for (const Index at : range.cells) {
    const Index base = shifted(at, axis, high ? 1 : 0);
    const int a = number(base);
    if (dim() == 2) {
      const int b = number(shifted(base, 1 - axis, 1));
      add(cluster, (axis == 0) == high ? std::array{a, b, b, a} : std::array{b, a, a, b});
    } else {
      const Index next = shifted(base, u, 1);
      add(cluster, {a, number(next), number(shifted(next, v, 1)), number(shifted(base, v, 1))});
    }
  }
  node_count_ += int(nodes.size());
}

void BlockWalls::follow() {
  const auto is_here = [&](const Range& range) {
    return has_nodes(topology_->block(range.block), dim(), range.cells);
  };
  std::vector<mesh::BlockBox> lacking;
  for (const Range& range : ranges_) {
    if (!is_here(range)) lacking.push_back({range.block, range.cells});
  }
  std::vector<mesh::Block> fetched = fetch_nodes(topology_->territory(), topology_->grid(), lacking);
  std::vector<Point> points;
  points.reserve(node_count_);
  for (auto next = fetched.begin(); const Range& range : ranges_) {
    const mesh::Block& block = is_here(range) ? topology_->block(range.block) : *next++;
    for (const Index node : nodes_on(range, dim())) points.push_back(block.point(node));
  }
  fetched.clear();
  place(std::move(points));
  index([&](int face) {
    const Range& range = range_of(face);
    const Index at = range.cells.index(face - range.first);
    const auto [u, v] = axes_along(range.face);
    std::array<int, 4> beside;
    for (int n = 0; n < 4; ++n) {
      const Index next = shifted(at, n % 2 == 0 ? u : v, n < 2 ? -1 : 1);
      beside[n] = range.cells.contains(next) ? range.face_at(next) : -1;
    }
    return beside;
  });
}

const BlockWalls::Range& BlockWalls::range_of(int face) const {
  return *std::prev(std::ranges::upper_bound(ranges_, face, {}, &Range::first));
}

std::pair<CellRef, Face> BlockWalls::place_of(int face) const {
  const Range& range = range_of(face);
  return {{range.block, range.cells.index(face - range.first)}, range.face};
}

std::optional<int> BlockWalls::mate(int face, int n) const {
  // Turns about the edge between the sides `wall` and `side` of `cell`, through the fluid, to a boundary.
  constexpr int most_cells_at_an_edge = 8;
  auto [cell, wall] = place_of(face);
  Face side = side_at(wall, n, dim());
  for (int turns = 0; turns < most_cells_at_an_edge; ++turns) {
    Transform turn;
    const auto next =
        topology_->resolve_in_place({cell.block, shifted(cell.at, side.axis, side.sign())}, &turn);
    if (!next) break;
    cell = *next;
    std::tie(side, wall) = std::pair(turn.face(wall), opposite(turn.face(side)));
  }
  for (const Range& range : ranges(cell.block)) {
    if (range.face == side && range.cells.contains(cell.at)) return range.face_at(cell.at);
  }
  return std::nullopt;
}

std::vector<Facet> BlockWalls::facets(std::span<const Rigid> motions) const {
  std::vector<Facet> all;
  for (int face = 0; face < size(); ++face) {
    const Range& range = range_of(face);
    if (topology_->block(range.block).patch) continue;
    auto points = corners(face);
    for (Point& point : points) point = motions[grid_of(face)].back(point);
    add_facets(std::span(points).first(2 * dim() - 2), grid_of(face), range.family, all);
  }
  return all;
}

}  // namespace inlay::assembly
