#include "nodes/subdivision.hpp"

#include <bit>

#include <inlay/mesh/ranks/distributed_grid.hpp>

// This file is compiled without fused multiply-adds: they would make a result depend on the direction of the
// grid line.

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Index;
using mesh::Point;

struct Edge {
  Point along, unit;
  double length = 0;  // Zero for an edge that is absent or collapsed.
  double fourth_root = 0;

  Edge() = default;
  Edge(const Point& from, const Point& to)
      : along(to - from), length(norm(along)), fourth_root(std::sqrt(std::sqrt(length))) {
    if (length > 0) unit = (1 / length) * along;
  }
};

// The second divided difference, in chord length, at the node between two edges.
Point bend(const Edge& before, const Edge& after) {
  return (1 / (before.length + after.length)) * (after.unit - before.unit);
}

// The way from an edge's midpoint to the new node. The node divides the edge as a geometric progression of
// lengths would, on the cubic in chord length through the four nodes. Unlike a cubic in the index, this
// cannot overshoot where stretching is strong. It varies smoothly with the nodes, so the two sides of a thin
// cell bend alike.
Point offset(const Edge* before, const Edge& edge, const Edge* after) {
  if (edge.length == 0 || (before == nullptr && after == nullptr)) return {};
  const double square = edge.fourth_root * edge.fourth_root;
  const double behind = before != nullptr ? before->fourth_root : square / after->fourth_root;
  const double ahead = after != nullptr ? after->fourth_root : square / before->fourth_root;
  const double shift = std::clamp(0.5 * (behind - ahead) / (behind + ahead), -0.25, 0.25);
  Point curvature;
  if (before != nullptr && after != nullptr) {
    curvature = (1 / (before->length + after->length + edge.length)) *
                ((after->length + (0.5 - shift) * edge.length) * bend(*before, edge) +
                 (before->length + (0.5 + shift) * edge.length) * bend(edge, *after));
  } else {
    curvature = before != nullptr ? bend(*before, edge) : bend(edge, *after);
  }
  return shift * edge.along - ((0.25 - shift * shift) * edge.length * edge.length) * curvature;
}

std::int64_t stride(const Box& box, int axis) { return box.offset(shifted(box.lo, axis, 1)); }

// The parent nodes and edges, by their lower node, that become `nodes`: edges along the axes in `odd`.
Box parents_of(const Box& nodes, mesh::Axes halved, int odd) {
  Box parents = nodes;
  for (int a = 0; a < 3; ++a) {
    if (!mesh::has_axis(halved, a)) continue;
    const int up = 1 - mesh::corner(odd)[a];
    parents.lo[a] = (nodes.lo[a] + up) >> 1;
    parents.hi[a] = (nodes.hi[a] + up) >> 1;
  }
  return parents;
}

}  // namespace

void NodeBox::fill(const Box& part, const Box& source_nodes, std::span<const Point> source) {
  if (part.empty()) return;
  for (const Index row : layer(part, {0, false})) {
    std::copy_n(&source[source_nodes.offset(row)], part.extent(0), &(*this)[row]);
  }
}

Subdivision::Subdivision(const mesh::Grid& grid)
    : dim_(grid.dim), breaks_(find_breaks(grid)), faded_(breaks_.size()) {
  for (int root = 0; root < breaks_.size(); ++root)
    root_nodes_.push_back(nodes_of(grid.blocks[root].cells, dim_));
  const mesh::Territory holders = holders_of(grid);
  fade_around(holders, grid, folding_cells(holders, grid));
}

Box Subdivision::support(const Lattice& lattice, const Box& nodes) const {
  const auto& [root, level, lag] = lattice;
  Box parents = nodes;
  for (int a = 0; a < dim_; ++a) {
    if (lag[a] > 0) continue;
    int first = nodes.lo[a] >> 1, last = nodes.hi[a] >> 1;
    if (last > first) {
      if (!breaks_at(root, level - 1, a, first)) --first;
      if (!breaks_at(root, level - 1, a, last)) ++last;
    }
    parents.lo[a] = first;
    parents.hi[a] = last + 1;
  }
  return parents;
}

NodeBox Subdivision::subdivide(const Lattice& lattice, const Box& nodes, const NodeBox& parent) const {
  // A node in a face or a cell is the mean of what each of its axes gives, so no axis comes first.
  const Box reach = support(lattice, nodes);
  const mesh::Axes halved = lattice.halved_axes(dim_);
  std::array<NodeBox, 8> kinds;
  const auto kind = [&](int odd) -> const NodeBox& { return odd == 0 ? parent : kinds[odd]; };
  NodeBox fine(nodes);
  for (int odd = 0; odd < 1 << dim_; ++odd) {
    if ((odd & ~halved) != 0) continue;
    const Box parents = parents_of(nodes, halved, odd);
    Box needed = reach;
    for (int a = 0; a < dim_; ++a) {
      if (mesh::corner(odd)[a] == 0) continue;
      needed.lo[a] = parents.lo[a];
      needed.hi[a] = parents.hi[a];
    }
    if (needed.empty()) continue;
    if (odd != 0) kinds[odd] = NodeBox(needed);
    for (int a = 0; a < dim_; ++a) {
      if (mesh::corner(odd)[a] == 0) continue;
      add_midpoints(lattice, a, odd, 1.0 / std::popcount(unsigned(odd)), kind(odd ^ (1 << a)), kinds[odd]);
    }
    if (parents.empty()) continue;
    for (const Index row : layer(parents, {0, false})) {
      const Point* from = &kind(odd)[row];
      Point* to = &fine[refined_by(row, mesh::corner(halved)) + mesh::corner(odd)];
      for (int n = 0; n < parents.extent(0); ++n) to[n << (halved & 1)] = from[n];
    }
  }
  return fine;
}

void Subdivision::add_midpoints(const Lattice& lattice, int axis, int odd, double share, const NodeBox& from,
                                NodeBox& to) const {
  const int root = lattice.root, level = lattice.level;
  const std::int64_t in = stride(from.nodes, axis), out = stride(to.nodes, axis);
  const int first = to.nodes.lo[axis], count = to.nodes.extent(axis);
  const bool smooth = !breaks_.empty(), fading = smooth && !faded_[root].empty();
  const auto joined = [&](int n) { return !breaks_at(root, level - 1, axis, first + n); };
  for (const Index start : layer(to.nodes, {axis, false})) {
    const Point* x = &from[start];
    Point* result = &to[start];
    std::array<Edge, 4> edges;  // Edge n is at n & 3.
    if (joined(0)) edges[3] = Edge(x[-in], x[0]);
    if (smooth) edges[0] = Edge(x[0], x[in]);
    for (int n = 0; n < count; ++n, x += in, result += out) {
      Point node = 0.5 * (x[0] + x[in]);
      if (smooth) {
        Edge &before = edges[(n + 3) & 3], &after = edges[(n + 1) & 3];
        if (n + 1 < count || joined(n + 1)) after = Edge(x[in], x[2 * in]);
        const Point way = offset(joined(n) && before.length > 0 ? &before : nullptr, edges[n & 3],
                                 joined(n + 1) && after.length > 0 ? &after : nullptr);
        const Index low = lattice.parent().full_index(shifted(start, axis, n));
        node += fading ? smoothness_at(root, level, refined(low, dim_) + mesh::corner(odd)) * way : way;
      }
      *result += share * node;
    }
  }
}

// One, less the multilinear interpolant of the faded root nodes. On a face it is free of round-off.
double Subdivision::smoothness_at(int root, int level, const Index& node) const {
  const Box& nodes = root_nodes_[root];
  Index cell = coarsened(node, dim_, level);
  for (int a = 0; a < dim_; ++a) cell[a] = std::min(cell[a], nodes.hi[a] - 2);
  const char* faded = &faded_[root][nodes.offset(cell)];
  double smoothness = 1;
  for (int n = 0; n < 1 << dim_; ++n) {
    if (faded[nodes.offset(mesh::corner(n))] == 0) continue;
    double weight = 1;
    for (int a = 0; a < dim_; ++a) {
      const double fraction = double(node[a] - (cell[a] << level)) / (1 << level);
      weight *= mesh::corner(n)[a] == 1 ? fraction : 1 - fraction;
    }
    smoothness -= weight;
  }
  return smoothness;
}

std::int64_t Subdivision::faded_nodes() const {
  std::int64_t count = 0;
  for (const auto& faded : faded_) count += std::ranges::count(faded, 1);
  return count;
}

}  // namespace inlay::adapt
