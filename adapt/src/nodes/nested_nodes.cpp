#include "nodes/nested_nodes.hpp"

#include <limits>

#include <inlay/adapt/grouping.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Index;
using mesh::Point;

// A wall node goes all the way to the surface if that is within this share of the parent level's spacing, and
// not at all from twice as far.
constexpr double trusted_motion = 0.15;

bool is_new(const Index& node) { return ((node[0] | node[1] | node[2]) & 1) != 0; }

// One box is cheaper than many, unless they leave most of a large one empty.
std::vector<Box> batches(std::vector<Box> boxes) {
  if (boxes.size() < 2) return boxes;
  Box all;
  std::int64_t size = 0;
  for (const Box& box : boxes) {
    size += box.size();
    all = hull(all, box);
  }
  const std::int64_t overhead = 200 * std::ssize(boxes);
  return all.size() > 3 * size + overhead ? boxes : std::vector{all};
}

// The root's cell, among `cells`, that a node of `level` belongs to.
Index root_cell(const Box& cells, const Index& node, int dim, int level) {
  Index cell = coarsened(node, dim, level);
  for (int a = 0; a < dim; ++a) cell[a] = std::clamp(cell[a], cells.lo[a], cells.hi[a] - 1);
  return cell;
}

// The unit normal of the root's symmetry plane through a node, if there is one.
std::optional<Point> symmetry_normal(const mesh::Block& root, int dim, int level, const Index& node) {
  for (const mesh::Boundary& plane : root.boundaries) {
    if (plane.kind == mesh::BoundaryKind::symmetry &&
        refined_nodes(nodes_on(plane, dim), dim, level).contains(node)) {
      const Index cell = root_cell(plane.cells, node, dim, level);
      return normalized(face_area(holder_of(root, dim, cell), dim, cell, plane.face));
    }
  }
  return std::nullopt;
}

// Along `axis`, among the wall faces of `cell` and of its two neighbours that way. Collapsed edges do not
// count.
double shortest_edge(const mesh::Block& root, const Wall& wall, const Index& cell, int axis) {
  const Box cells{shifted(cell, axis, -1), shifted(cell + Index(1, 1, 1), axis, 1)};
  Box starts = layer(nodes_of(intersection(cells, wall.cells), 3), wall.face);
  --starts.hi[axis];
  double shortest = std::numeric_limits<double>::max();
  for (const Index start : starts) {
    const double length = norm(root.point(shifted(start, axis, 1)) - root.point(start));
    if (length > 0) shortest = std::min(shortest, length);
  }
  return shortest;
}

// The wall node that a node follows: the nearest, and of two in one place the same for every block.
struct Leader {
  double distance = -1;
  int wall = 0;
  Index foot;
  Point motion;

  bool yields_to(const Leader& other, double reach) const {
    if (distance < 0) return true;
    if (std::abs(other.distance - distance) > 1e-7 * reach) return other.distance < distance;
    return std::tie(other.wall, other.foot) < std::tie(wall, foot);
  }
};

}  // namespace

NodeRule::NodeRule(const mesh::Grid& grid, const geometry::Surface* true_surface)
    : subdivision(grid), surface(true_surface) {
  if (surface != nullptr && !surface->empty()) columns.emplace(grid);
}

NestedNodes::NestedNodes(const mesh::Hierarchy& stored, const NodeRule& rule)
    : stored_(stored),
      grid_(stored.grid()),
      subdivision_(rule.subdivision),
      surface_(rule.surface),
      columns_(rule.columns) {}

NodeBox NestedNodes::at(const Lattice& lattice, const Box& nodes) {
  const auto& [root, level, lag] = lattice;
  NodeBox result(nodes);
  if (level == 0) {
    const mesh::Block& holder = holder_of(grid_.blocks[root], nodes);
    INLAY_ASSERT(hull(holder.nodes, nodes) == holder.nodes);
    result.fill(nodes, holder.nodes, holder.points);
    return result;
  }
  const auto held_by = [&](int block) {
    return moved(grid_.blocks[block].nodes, stored_.place(block).cells().lo);
  };
  const Box cells{nodes.lo - Index(1, 1, 1), nodes.hi};
  std::vector<int> blocks = stored_.overlapping({root, level, refined_by(cells, lag), lag});
  std::erase_if(blocks, [&](int block) { return intersection(nodes, held_by(block)).empty(); });
  std::vector<Box> missing{nodes};
  for (const int block : blocks) take(missing, held_by(block));
  for (const Box& batch : batches(std::move(missing))) {
    NodeBox part = computed(lattice, batch);
    if (batch == nodes) {
      result = std::move(part);
    } else {
      result.fill(batch, batch, part.points);
    }
  }
  for (const int block : blocks) {
    result.fill(intersection(nodes, held_by(block)), held_by(block), grid_.blocks[block].points);
  }
  return result;
}

NodeBox NestedNodes::computed(const Lattice& lattice, const Box& nodes) {
  NodeBox fine = subdivision_.subdivide(lattice, nodes, parent_of(lattice, nodes));
  if (columns_) follow_walls(lattice, fine);
  return fine;
}

NodeBox NestedNodes::parent_of(const Lattice& lattice, const Box& nodes) {
  return at(lattice.parent(), subdivision_.support(lattice, nodes));
}

// A line moves as one near the wall, so thin cells keep their heights and their right angles.
void NestedNodes::follow_walls(const Lattice& lattice, NodeBox& fine) {
  std::vector<Leader> leaders;
  for (const Column& column : columns_->in_root(lattice.root)) {
    const Box reached =
        intersection(fine.nodes, lattice.own_nodes(columns_->within_reach(column, lattice.level)));
    if (reached.empty()) continue;
    leaders.resize(fine.points.size());
    const Lattice on_wall{columns_->wall(column.wall).root, lattice.level,
                          column.to_wall.permuted(lattice.lag)};
    const Box full{lattice.full_index(reached.lo),
                   lattice.full_index(reached.hi - Index(1, 1, 1)) + Index(1, 1, 1)};
    const Box wall_nodes = on_wall.own_nodes(columns_->feet(column, full, lattice.level));
    const std::vector<Foot> wall_feet = feet(column.wall, on_wall, wall_nodes);
    for (const Index start : layer(reached, {column.axis, false})) {
      const Index at = columns_->foot(column, lattice.full_index(start), lattice.level);
      const Foot& foot = wall_feet[wall_nodes.offset(coarsened_by(at, on_wall.lag))];
      const Point position = column.from_wall(foot.position), motion = column.from_wall.turned(foot.motion);
      for (Index node = start; foot.reach > 0 && node[column.axis] < reached.hi[column.axis];
           ++node[column.axis]) {
        const double distance = norm(fine[node] - position), s = distance / foot.reach;
        if (s >= 1) continue;
        const Leader offer{distance, column.wall, at, (1 - s * s * (3 - 2 * s)) * motion};
        Leader& leader = leaders[fine.nodes.offset(node)];
        if (leader.yields_to(offer, foot.reach)) leader = offer;
      }
    }
  }
  for (std::size_t n = 0; n < leaders.size(); ++n) fine.points[n] += leaders[n].motion;
}

// Nodes of the parent level get no reach.
std::vector<NestedNodes::Foot> NestedNodes::feet(int number, const Lattice& lattice, const Box& nodes) {
  const Wall& wall = columns_->wall(number);
  std::vector<Foot> result(nodes.size());
  NodeBox parent, fine;
  for (const Index node : nodes) {
    const mesh::LevelCell key{number, lattice.level, lattice.full_index(node)};
    if (!is_new(key.at)) continue;
    auto known = feet_.find(key);
    if (known == feet_.end()) {
      if (fine.points.empty()) {
        parent = parent_of(lattice, nodes);
        fine = subdivision_.subdivide(lattice, nodes, parent);
      }
      known = feet_.emplace(key, project(wall, lattice, node, fine[node], parent)).first;
    }
    result[nodes.offset(node)] = known->second;
  }
  return result;
}

NestedNodes::Foot NestedNodes::project(const Wall& wall, const Lattice& lattice, const Index& own,
                                       const Point& position, const NodeBox& parent) const {
  const int dim = grid_.dim, level = lattice.level;
  const mesh::Block& root = holder_of(grid_.blocks[wall.root], nodes_of(wall.cells, dim));
  const Index node = lattice.full_index(own), halved = mesh::corner(lattice.halved_axes(dim));
  const Box ends{coarsened_by(own, halved), coarsened_by(own + halved, halved) + Index(1, 1, 1)};
  double length = 0;
  int along = 0;
  for (int a = 0; a < dim; ++a) {
    if (ends.extent(a) == 1) continue;
    for (const Index end : layer(ends, {a, false})) {
      const double side = norm(parent[shifted(end, a, 1)] - parent[end]);
      if (side > length) along = a;
      length = std::max(length, side);
    }
  }
  const Index cell = root_cell(wall.cells, node, dim, level);
  const Point hint = -face_area(root, dim, cell, wall.face);
  std::optional<Point> edge;
  if (on_sharp_edge(wall, level, node, parent, ends, length)) {
    edge = surface_->project_to_edge(position, length / 4);
  }
  Point motion;
  if (const auto normal = symmetry_normal(grid_.blocks[wall.root], dim, level, node)) {
    motion = (edge ? *edge : surface_->project_in_plane(position, hint, *normal)) - position;
    motion -= dot(motion, *normal) * *normal;
  } else {
    motion = (edge ? *edge : surface_->project(position, hint)) - position;
  }

  // Where the parent nodes are off the surface the new one stays as far off, or the wall would turn jagged.
  double room = length;
  if (dim == 3)
    room = std::min(room, std::ldexp(shortest_edge(root, wall, cell, 3 - along - wall.face.axis), 1 - level));
  if (norm(motion) > 1e-3 * room) {
    for (const Index end : ends)
      motion -= (surface_->project(parent[end], hint) - parent[end]) / double(ends.size());
  }
  // A node that moved as far as its neighbours could land on the wrong part of the surface, or cross them.
  const double trust = room > 0 ? std::clamp(2 - norm(motion) / (trusted_motion * room), 0.0, 1.0) : 0;
  return {position, trust * motion, reach_in_edges * length};
}

// Only a break can follow a sharp edge.
bool NestedNodes::on_sharp_edge(const Wall& wall, int level, const Index& node, const NodeBox& parent,
                                const Box& ends, double length) const {
  bool on_break = false;
  for (int a = 0; a < grid_.dim; ++a)
    on_break |= a != wall.face.axis && subdivision_.breaks_at(wall.root, level, a, node[a]);
  if (!on_break) return false;
  for (const Index end : ends) {
    if (!surface_->project_to_edge(parent[end], 1e-4 * length)) return false;
  }
  return true;
}

}  // namespace inlay::adapt
