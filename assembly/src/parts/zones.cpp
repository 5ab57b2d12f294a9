#include <inlay/assembly/zones.hpp>

#include <fmt/format.h>

#include <set>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/sets.hpp>

#include "blocks/topology.hpp"

namespace inlay::assembly {
namespace {

using mesh::Point;
using mesh::Shape;

mesh::Unstructured join_blocks(const mesh::Grid& grid, const std::vector<int>& blocks) {
  const int dim = grid.dim;
  std::vector<int> firsts(grid.blocks.size());
  int count = 0;
  for (const int b : blocks) count = (firsts[b] = count) + int(grid.blocks[b].points.size());
  const auto number = [&](int b, const Index& node) {
    return firsts[b] + int(grid.blocks[b].nodes.offset(node));
  };
  mesh::Sets same(count);
  for (const int b : blocks) {
    for (const mesh::Connection& join : grid.blocks[b].connections) {
      if (join.period) continue;
      for (const Index node : layer(nodes_of(join.cells, dim), join.face))
        same.join(number(b, node), number(join.donor, join.transform.node(node)));
    }
  }
  const Shape shape = dim == 2 ? Shape::quadrilateral : Shape::hexahedron;
  mesh::Unstructured zone{grid.blocks[blocks[0]].name, dim, {}, {{shape}}};
  std::vector<int> kept;
  for (const int b : blocks) {
    for (const Point& point : grid.blocks[b].points) {
      const int first = same.find(int(kept.size()));
      if (first < kept.size()) {
        kept.push_back(kept[first]);
      } else {
        kept.push_back(int(zone.points.size()));
        zone.points.push_back(point);
      }
    }
  }
  for (const int b : blocks) {
    const auto node = [&](const Index& cell, int n) {
      return kept[number(b, cell + mesh::corner(mesh::corner_of_node(n)))];
    };
    for (const Index cell : grid.blocks[b].cells) {
      for (int n = 0; n < 1 << dim; ++n) zone.cells[0].nodes.push_back(node(cell, n));
    }
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      mesh::Elements faces{dim == 2 ? Shape::segment : Shape::quadrilateral};
      for (const Index cell : boundary.cells) {
        for (int n = 0; n < 2 * dim - 2; ++n)
          faces.nodes.push_back(node(cell, facts(shape).faces[number_of(boundary.face)][n]));
      }
      zone.boundaries.push_back({boundary.kind, boundary.family, std::move(faces)});
    }
  }
  return zone;
}

std::array<int, 4> sorted_face(std::span<const int> nodes) {
  std::array<int, 4> face{-1, -1, -1, -1};
  std::ranges::copy(nodes, face.begin());
  std::ranges::sort(face);
  return face;
}

/// The faces of `cells` whose nodes are all `marked`.
std::set<std::array<int, 4>> faces_among(const std::vector<mesh::Elements>& cells,
                                         const std::vector<bool>& marked) {
  std::set<std::array<int, 4>> faces;
  std::vector<int> nodes;
  for (const mesh::Elements& elements : cells) {
    const mesh::ShapeFacts& known = facts(elements.shape);
    for (std::size_t first = 0; first < elements.nodes.size(); first += known.nodes) {
      for (int f = 0; f < known.face_count; ++f) {
        nodes.clear();
        for (int n = 0; n < known.face_size(f); ++n)
          nodes.push_back(elements.nodes[first + known.faces[f][n]]);
        if (std::ranges::all_of(nodes, [&](int node) { return marked[node]; }))
          faces.insert(sorted_face(nodes));
      }
    }
  }
  return faces;
}

}  // namespace

std::vector<mesh::Unstructured> to_unstructured(const mesh::Grid& grid) {
  if (grid.level_count() > 1)
    throw InputError(
        fmt::format("{}: a grid with patches cannot be assembled with unstructured ones.", grid.source));
  const Topology topology(grid);
  std::vector<mesh::Unstructured> zones;
  for (const Cluster& cluster : topology.clusters()) zones.push_back(join_blocks(grid, cluster.blocks));
  return zones;
}

Share::Share(const mesh::Unstructured& whole, int number, int count) : zone{whole.name, whole.dim} {
  std::int64_t total = 0;
  for (const mesh::Elements& elements : whole.cells) total += elements.count();
  first_cell = total * number / count;
  std::int64_t from = first_cell, to = total * (number + 1) / count;
  for (const mesh::Elements& elements : whole.cells) {
    const auto at = [&](std::int64_t cell) {
      return elements.nodes.begin() +
             std::clamp<std::int64_t>(cell, 0, elements.count()) * facts(elements.shape).nodes;
    };
    zone.cells.push_back({elements.shape, {at(from), at(to)}});
    from -= elements.count();
    to -= elements.count();
  }
  std::vector<bool> marked(whole.points.size());
  for (const auto& boundary : whole.boundaries) {
    for (const int node : boundary.elements.nodes) marked[node] = true;
  }
  const auto faces = faces_among(zone.cells, marked);
  for (const auto& [kind, family, elements] : whole.boundaries) {
    mesh::Elements own{elements.shape};
    const std::size_t size = facts(elements.shape).nodes;
    for (std::size_t first = 0; first < elements.nodes.size(); first += size) {
      const auto face = std::span(elements.nodes).subspan(first, size);
      if (faces.contains(sorted_face(face))) own.nodes.insert(own.nodes.end(), face.begin(), face.end());
    }
    zone.boundaries.push_back({kind, family, std::move(own)});
  }
  std::vector<int> local(whole.points.size(), -1);
  const auto renumber = [&](mesh::Elements& elements) {
    for (int& node : elements.nodes) {
      if (local[node] < 0) {
        local[node] = int(node_ids.size());
        node_ids.push_back(node);
        zone.points.push_back(whole.points[node]);
      }
      node = local[node];
    }
  };
  std::ranges::for_each(zone.cells, renumber);
  for (auto& boundary : zone.boundaries) renumber(boundary.elements);
}

Part Share::part(int grid) const {
  Part view = part_of(zone, grid);
  view.node_ids = node_ids;
  return view;
}

Part part_of(const mesh::Unstructured& zone, int grid) {
  Part part{.grid = grid, .node_count = int(zone.points.size())};
  if (!zone.points.empty()) part.coordinates = {&zone.points[0].x, &zone.points[0].y, &zone.points[0].z, 3};
  for (const mesh::Elements& elements : zone.cells) part.sections.push_back({elements.shape, elements.nodes});
  for (const auto& boundary : zone.boundaries) {
    const auto first =
        std::ranges::find(zone.boundaries, boundary.family, &mesh::Unstructured::Faces::family);
    part.boundaries.push_back({boundary.kind,
                               int(first - zone.boundaries.begin()),
                               {boundary.elements.shape, boundary.elements.nodes}});
  }
  return part;
}

}  // namespace inlay::assembly
