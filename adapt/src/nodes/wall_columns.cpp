#include "nodes/wall_columns.hpp"

#include <limits>

#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "nodes/subdivision.hpp"

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Index;

// Allows for stretching, which makes some children longer than half their parent.
constexpr double safe_clearance = 3;

Box spanned(const Index& a, const Index& b) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.lo[axis] = std::min(a[axis], b[axis]);
    box.hi[axis] = std::max(a[axis], b[axis]) + 1;
  }
  return box;
}

Index last_of(const Box& box) { return box.hi - Index(1, 1, 1); }

Box plane(Box box, int axis, int index) {
  box.lo[axis] = index;
  box.hi[axis] = index + 1;
  return box;
}

}  // namespace

WallColumns::WallColumns(const mesh::Grid& grid) : dim_(grid.dim), columns_(grid.root_count()) {
  std::vector<std::pair<int, Column>> waiting;
  for (int root = 0; root < columns_.size(); ++root) {
    for (const mesh::Boundary& boundary : grid.blocks[root].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      waiting.emplace_back(root, Column{int(walls_.size()), nodes_on(boundary, dim_), boundary.face.axis});
      walls_.push_back({root, boundary.face, boundary.cells, nodes_on(boundary, dim_)});
    }
  }
  const mesh::Territory holders = holders_of(grid);
  for (std::size_t next = 0; next < waiting.size(); ++next) {
    const int root = waiting[next].first;
    if (!add(holders, grid, root, waiting[next].second)) continue;
    const Column& column = columns_[root].back();
    for (const mesh::Connection& connection : grid.blocks[root].connections) {
      const Box shared = intersection(column.nodes, nodes_on(connection, dim_));
      // A single line rises from a root node, which never moves.
      if (shared.empty() || shared.size() == shared.extent(column.axis)) continue;
      const mesh::Transform& across = connection.transform;
      waiting.emplace_back(connection.donor,
                           Column{column.wall, spanned(across.node(shared.lo), across.node(last_of(shared))),
                                  across.axis[column.axis], across.inverse().then(column.to_wall),
                                  column.from_wall.then(connection.period.value_or(mesh::Period()))});
    }
  }
}

// Extends the column both ways while it is near its wall. Returns false if the root has those lines already.
bool WallColumns::add(const mesh::Territory& holders, const mesh::Grid& grid, int root, Column column) {
  Box& nodes = column.nodes;
  const int axis = column.axis;
  for (const Column& known : columns_[root]) {
    const auto same_foot = [&](const Index& node) { return foot(known, node, 0) == foot(column, node, 0); };
    if (known.wall == column.wall && known.axis == axis && intersection(known.nodes, nodes) == nodes &&
        same_foot(nodes.lo) && same_foot(last_of(nodes))) {
      return false;
    }
  }
  const std::vector<double> layers = clearances(holders, grid, root, column);
  while (nodes.lo[axis] > 0 && layers[nodes.lo[axis]] < safe_clearance) --nodes.lo[axis];
  while (nodes.hi[axis] < std::ssize(layers) && layers[nodes.hi[axis] - 1] < safe_clearance) ++nodes.hi[axis];
  column.clearance.assign(layers.begin() + nodes.lo[axis], layers.begin() + nodes.hi[axis]);
  columns_[root].push_back(std::move(column));
  return true;
}

// Of each layer of the root, along the column's lines.
std::vector<double> WallColumns::clearances(const mesh::Territory& holders, const mesh::Grid& grid, int root,
                                            const Column& column) const {
  const int axis = column.axis;
  Box lines = column.nodes;
  lines.lo[axis] = 0;
  lines.hi[axis] = grid.blocks[root].cells.hi[axis] + 1;
  struct Layer {
    int index = 0;
    double clearance = 0;
  };
  std::vector<Layer> own;
  for (const mesh::Tile& tile : std::ranges::equal_range(holders.own(), root, {}, &mesh::Tile::block)) {
    const Box nodes = intersection(nodes_of(tile.cells, dim_), lines);
    for (int index = nodes.lo[axis]; !nodes.empty() && index < nodes.hi[axis]; ++index)
      own.push_back({index, clearance(grid, root, column, plane(nodes, axis, index))});
  }
  std::vector<double> layers(lines.hi[axis], HUGE_VAL);
  for (const Layer& layer : holders.comm().all_gather(std::move(own)))
    layers[layer.index] = std::min(layers[layer.index], layer.clearance);
  return layers;
}

double WallColumns::clearance(const mesh::Grid& grid, int root, const Column& column,
                              const Box& nodes) const {
  const Wall& wall = walls_[column.wall];
  const mesh::Block& wall_block = holder_of(grid.blocks[wall.root], wall.nodes);
  double least = std::numeric_limits<double>::max();
  for (const Index node : nodes) {
    const Index at = foot(column, node, 0);
    const mesh::Point& base = wall_block.point(at);
    const Box around = intersection(grown(single(at), dim_, 1), wall.nodes);
    const mesh::Point height = grid.blocks[root].point(node) - column.from_wall(base);
    const mesh::Point behind = wall_block.point(around.lo) - base,
                      ahead = wall_block.point(last_of(around)) - base;
    const double edge_squared = std::max(dot(behind, behind), dot(ahead, ahead));
    if (edge_squared > 0) least = std::min(least, dot(height, height) / edge_squared);
  }
  return std::sqrt(least) / reach_in_edges;
}

Box WallColumns::feet(const Column& column, const Box& nodes, int level) const {
  return spanned(foot(column, nodes.lo, level), foot(column, last_of(nodes), level));
}

Box WallColumns::within_reach(const Column& column, int level) const {
  const auto near = [&](int layer) {
    return std::ldexp(column.clearance[layer], level - 1) < safe_clearance;
  };
  const int count = int(column.clearance.size());
  int first = 0, last = count - 1;
  while (first < count && !near(first)) ++first;
  if (first == count) return {};
  while (!near(last)) --last;
  Box nodes = column.nodes;
  nodes.hi[column.axis] = nodes.lo[column.axis] + std::min(last + 2, count);
  nodes.lo[column.axis] += std::max(first - 1, 0);
  return refined_nodes(nodes, dim_, level);
}

}  // namespace inlay::adapt
