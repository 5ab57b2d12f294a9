#include "nodes/wall_warp.hpp"

#include <map>

#include <inlay/geometry/warp.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "nodes/node_key.hpp"
#include "nodes/subdivision.hpp"

namespace inlay::adapt {
namespace {

using mesh::Block;
using mesh::Index;
using mesh::Point;

// Faces that meet at more than 60 degrees form a sharp edge.
constexpr double sharp_cosine = 0.5;

// A node closer to the surface than this share of the wall's size is on it.
constexpr double on_surface = 1e-9;

// What the faces around a wall node say of it, whichever blocks they belong to.
struct WallNode {
  Point first_normal, normal_sum, plane_normal;
  double size = 0;  // The distance to the centre of the nearest face.
  bool sharp = false;
  Point target;
};

// Calls `visit(node, its position, unit normal into the fluid, face centre)` for each corner of each face of
// a boundary.
template <class Visitor>
void for_corners(const Block& whole, int dim, const mesh::Boundary& boundary, Visitor visit) {
  const Block& block = holder_of(whole, nodes_of(boundary.cells, dim));
  for (const Index cell : boundary.cells) {
    const Point normal = -normalized(face_area(block, dim, cell, boundary.face));
    const Point centre = face_centre(block, dim, cell, boundary.face);
    for (const Index node : layer(nodes_of(single(cell), dim), boundary.face))
      visit(node, block.point(node), normal, centre);
  }
}

std::map<NodeKey, WallNode> wall_nodes(std::span<const Block> blocks, int dim, Movable movable) {
  std::map<NodeKey, WallNode> nodes;
  for (const Block& block : blocks) {
    for (const mesh::Boundary& wall : block.boundaries) {
      if (!is_wall(wall.kind)) continue;
      for_corners(block, dim, wall,
                  [&](const Index& at, const Point& point, const Point& normal, const Point& centre) {
                    if (movable == Movable::new_nodes && refined(coarsened(at, dim), dim) == at) return;
                    const double size = norm(centre - point);
                    WallNode& node =
                        nodes.try_emplace(key_of(point), WallNode{normal, {}, {}, size}).first->second;
                    node.normal_sum += normal;
                    node.size = std::min(node.size, size);
                    node.sharp |= dot(normal, node.first_normal) < sharp_cosine;
                  });
    }
  }
  for (const Block& block : blocks) {
    for (const mesh::Boundary& plane : block.boundaries) {
      if (plane.kind != mesh::BoundaryKind::symmetry) continue;
      for_corners(block, dim, plane,
                  [&](const Index&, const Point& point, const Point& normal, const Point&) {
                    const auto node = nodes.find(key_of(point));
                    if (node != nodes.end()) node->second.plane_normal = normal;
                  });
    }
  }
  return nodes;
}

Point target_of(const Point& point, const WallNode& node, const geometry::Surface& surface) {
  const Point& plane = node.plane_normal;
  if (const auto edge = node.sharp ? surface.project_to_edge(point, node.size) : std::nullopt) {
    return *edge - dot(*edge - point, plane) * plane;
  }
  const Point hint = node.sharp ? Point{} : node.normal_sum;
  return plane == Point{} ? surface.project(point, hint) : surface.project_in_plane(point, hint, plane);
}

// Takes the motion of the parent nodes out again, and as much from the nodes between them. Holding the parent
// nodes alone would fold thin cells.
void hold_parent_nodes(const Block& before, int dim, Block& after) {
  const Subdivision midpoints(dim);
  NodeBox parents(midpoints.support({0, 1}, before.nodes));
  for (const Index at : parents.nodes)
    parents[at] = after.point(refined(at, dim)) - before.point(refined(at, dim));
  const NodeBox drift = midpoints.subdivide({0, 1}, before.nodes, parents);
  for (std::size_t n = 0; n < after.points.size(); ++n) {
    after.points[n] = before.points[n] + ((after.points[n] - before.points[n]) - drift.points[n]);
  }
}

}  // namespace

void warp_to_surface(std::span<Block> blocks, int dim, const geometry::Surface& surface, Movable movable,
                     bool exact, const mesh::Comm& comm) {
  if (surface.empty()) return;
  std::map<NodeKey, WallNode> nodes = wall_nodes(blocks, dim, movable);
  double farthest = 0, size = 0;
  for (auto& [key, node] : nodes) {
    const Point point{key[0], key[1], key[2]};
    node.target = target_of(point, node, surface);
    farthest = std::max(farthest, norm(node.target - point));
    size = std::max(size, norm(point - nodes.begin()->second.target));
  }
  if (farthest <= on_surface * size) return;

  mesh::Grid alone{dim, {blocks.begin(), blocks.end()}};
  for (Block& block : alone.blocks) {
    block.patch.reset();
    block.connections.clear();
  }
  const auto motion = [&](const Point& point) {
    const auto node = nodes.find(key_of(point));
    return node == nodes.end() ? point : node->second.target;
  };
  const auto warped = [&](bool every_source) {
    geometry::WarpOptions options;
    if (every_source) options.tolerance = 0;
    mesh::Grid moved = geometry::warped(alone, motion, options);
    for (int b = 0; b < blocks.size() && movable == Movable::new_nodes; ++b) {
      hold_parent_nodes(blocks[b], dim, moved.blocks[b]);
    }
    return moved;
  };
  mesh::Grid moved = warped(exact);
  // The error in grouping far sources can exceed the height of a very thin cell.
  const auto folded = [&](const Block& block) { return first_folded_cell(block, dim).has_value(); };
  if (!exact && comm.any(std::ranges::any_of(moved.blocks, folded))) moved = warped(true);
  for (int b = 0; b < blocks.size(); ++b) {
    blocks[b].points = std::move(moved.blocks[b].points);
    blocks[b].skin.reset();
  }
}

}  // namespace inlay::adapt
