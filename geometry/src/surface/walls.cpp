#include "surface/walls.hpp"

#include <map>
#include <numbers>

#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/support/sets.hpp>

#include "surface/network.hpp"
#include "surface/shape.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

/// Joins each edge to the one opposite it at a point: the only one there with which it shares no face.
void link_opposites(Network& network, std::size_t point_count) {
  for (int point = 0; const auto& list : network.edges_at_points(point_count)) {
    const auto opposite = [&](int e) {
      int found = -1, count = 0;
      for (const int other : list) {
        const auto& faces = network.edges[e].faces;
        if (std::ranges::find_first_of(faces, network.edges[other].faces) == faces.end())
          found = other, ++count;
      }
      return count == 1 ? found : -1;
    };
    for (const int e : list) {
      if (const int other = opposite(e); other > e && opposite(other) == e) network.link(e, other, point);
    }
    ++point;
  }
}

Shape fit_lines(const Walls& walls) {
  Network network;
  for (const auto& face : walls.faces) network.edges.push_back({{face[0], face[1]}});
  network.link_pairs(walls.points.size());
  Shape shape{.dim = 2, .arcs = network.fit(walls.points)};
  shape.edges = network.corners(shape.arcs);
  shape.arc_errors = network.fit(walls.points, fit_errors);
  return shape;
}

/// Fits each grid line of the wall, across block faces, and spans each face between its four arcs.
Shape fit_sheets(const Walls& walls) {
  Network network;
  std::vector<std::array<int, 4>> outlines(walls.faces.size());
  for (int f = 0; f < int(walls.faces.size()); ++f) {
    for (int k = 0; k < 4; ++k) {
      outlines[f][k] = network.edge(walls.faces[f][k], walls.faces[f][(k + 1) % 4]);
      network.edges[outlines[f][k]].faces.push_back(f);
    }
  }
  link_opposites(network, walls.points.size());
  const std::vector<Arc> arcs = network.fit(walls.points), errors = network.fit(walls.points, fit_errors);

  Shape shape;
  std::vector<Point> first_normal(arcs.size());
  constexpr std::array<std::array<double, 2>, 4> middles{{{0.5, 0}, {1, 0.5}, {0.5, 1}, {0, 0.5}}};
  for (std::size_t f = 0; f < outlines.size(); ++f) {
    const auto spanned = [&](const std::vector<Arc>& by_edge) {
      std::array<Arc, 4> sides;
      for (int k = 0; k < 4; ++k) {
        const int e = outlines[f][k];
        sides[k] = network.edges[e].ends[0] == walls.faces[f][k] ? by_edge[e] : by_edge[e].reversed();
      }
      return Sheet::from_outline(sides);
    };
    shape.sheets.push_back(spanned(arcs));
    shape.sheet_errors.push_back(spanned(errors));
    for (int k = 0; k < 4; ++k) {
      const int e = outlines[f][k];
      const Point normal = shape.sheets.back().normal(middles[k][0], middles[k][1]);
      if (first_normal[e] == Point{}) first_normal[e] = normal;
      if (angle_between(first_normal[e], normal) > std::numbers::pi / 18) shape.edges.push_back(arcs[e]);
    }
  }
  return shape;
}

}  // namespace

std::array<Index, 4> side_nodes(int dim, const Index& cell, Face face) {
  const Index base = shifted(cell, face.axis, face.high ? 1 : 0);
  if (dim == 2) {
    const Index next = shifted(base, 1 - face.axis, 1);
    return face.high == (face.axis == 0) ? std::array{base, next, next, base}
                                         : std::array{next, base, base, next};
  }
  const int first = (face.axis + (face.high ? 2 : 1)) % 3, second = 3 - face.axis - first;
  return {base, shifted(base, first, 1), shifted(shifted(base, first, 1), second, 1),
          shifted(base, second, 1)};
}

Point Walls::area(const std::array<int, 4>& face, const std::vector<Point>& positions) const {
  if (dim == 2) return cross({0, 0, 1}, positions[face[1]] - positions[face[0]]);
  return 0.5 * cross(positions[face[2]] - positions[face[0]], positions[face[3]] - positions[face[1]]);
}

Walls root_walls(const Grid& grid) {
  Walls walls{.dim = grid.dim};
  std::map<CellRef, int>& numbers = walls.numbers;
  std::vector<Point> points;
  for (int b = 0; b < grid.root_count(); ++b) {
    const auto number = [&](const Index& node) {
      const auto [entry, is_new] = numbers.try_emplace({b, node}, int(points.size()));
      if (is_new) points.push_back(holder_of(grid.blocks[b], single(node)).point(node));
      return entry->second;
    };
    for (const Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const Index cell : boundary.cells) {
        const auto nodes = side_nodes(grid.dim, cell, boundary.face);
        walls.faces.push_back({number(nodes[0]), number(nodes[1]), number(nodes[2]), number(nodes[3])});
        walls.cells.push_back({b, cell});
      }
    }
  }

  // Blocks without a wall can lie between two that share a wall node, as behind the trailing edge of an
  // H-grid.
  std::vector<std::pair<CellRef, int>> pending(numbers.begin(), numbers.end());
  mesh::Sets same(points.size());
  while (!pending.empty()) {
    const auto [node, number] = pending.back();
    pending.pop_back();
    for (const Connection& connection : grid.blocks[node.block].connections) {
      if (connection.period ||
          !layer(nodes_of(connection.cells, grid.dim), connection.face).contains(node.at))
        continue;
      const CellRef twin{connection.donor, connection.transform.node(node.at)};
      const auto [entry, is_new] = numbers.try_emplace(twin, number);
      if (is_new) pending.emplace_back(twin, number);
      same.join(number, entry->second);
    }
  }
  std::vector<int> welded(points.size());
  for (int p = 0; p < int(points.size()); ++p) {
    welded[p] = same.find(p) == p ? int(walls.points.size()) : welded[same.find(p)];
    if (same.find(p) == p) walls.points.push_back(points[p]);
  }
  for (auto& face : walls.faces) {
    for (int& p : face) p = welded[p];
  }
  for (auto& [node, p] : numbers) p = welded[p];
  return walls;
}

Shape wall_shape(const Grid& grid) {
  const Walls walls = root_walls(grid);
  return grid.dim == 2 ? fit_lines(walls) : fit_sheets(walls);
}

}  // namespace inlay::geometry
