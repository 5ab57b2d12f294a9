#include <inlay/geometry/symmetry_planes.hpp>
#include <inlay/geometry/warp.hpp>
#include <inlay/mesh/metrics.hpp>

#include "surface/walls.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

Box boundary_nodes(const Boundary& boundary, int dim) {
  return layer(nodes_of(boundary.cells, dim), boundary.face);
}

}  // namespace

std::vector<WarpSource> wall_sources(const Grid& grid, const WallMotion& motion) {
  const Walls walls = root_walls(grid);
  std::vector<Point> moved;
  std::vector<WarpSource> sources;
  double size = 0;
  for (const Point& point : walls.points) {
    moved.push_back(motion(point));
    sources.push_back({point, moved.back() - point, {}, 0});
    size = std::max(size, norm(point - walls.points[0]));
  }
  // The faces' rotations are averaged, not their normals, which cancel at a sharp trailing edge.
  for (const auto& face : walls.faces) {
    const Point area = walls.area(face, walls.points),
                rotation = rotation_between(area, walls.area(face, moved));
    for (const int node : face) {
      sources[node].area += norm(area) / 4;
      sources[node].rotation += norm(area) / 4 * rotation;
    }
  }
  for (WarpSource& source : sources) {
    if (source.area > 0) source.rotation = source.rotation / source.area;
  }
  for (const Plane& plane : symmetry_planes(grid, 1e-4 * size)) {
    for (std::size_t s = 0, count = sources.size(); s < count; ++s) {
      const WarpSource source = sources[s];
      sources.push_back({source.position - 2 * plane.height(source.position) * plane.normal,
                         plane.reflected(source.displacement), -plane.reflected(source.rotation),
                         source.area});
    }
  }
  return sources;
}

std::vector<Point> warped_nodes(const Block& block, int dim, const Box& nodes, const Warp& warp,
                                const WallMotion& motion) {
  std::vector<Point> points;
  points.reserve(nodes.size());
  for (const Index node : nodes) points.push_back(block.point(node));
  warp.move(points);
  for (const Boundary& boundary : block.boundaries) {
    if (!is_wall(boundary.kind)) continue;
    for (const Index node : intersection(nodes, boundary_nodes(boundary, dim)))
      points[nodes.offset(node)] = motion(block.point(node));
  }
  for (const Boundary& boundary : block.boundaries) {
    if (boundary.kind != BoundaryKind::symmetry) continue;
    const Point normal = plane_of(block, dim, boundary).normal;
    for (const Index node : intersection(nodes, boundary_nodes(boundary, dim))) {
      Point& point = points[nodes.offset(node)];
      point -= dot(point - block.point(node), normal) * normal;
    }
  }
  return points;
}

Grid warped(Grid grid, const WallMotion& motion, const WarpOptions& options) {
  const Warp warp(wall_sources(grid, motion), options);
  for (Block& block : grid.blocks) block.points = warped_nodes(block, grid.dim, block.nodes, warp, motion);
  return grid;
}

}  // namespace inlay::geometry
