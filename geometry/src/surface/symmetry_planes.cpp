#include <inlay/geometry/symmetry_planes.hpp>

#include <span>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::geometry {

using namespace mesh;

Plane plane_of(const Block& whole, int dim, const Boundary& boundary) {
  const Block& block = holder_of(whole, nodes_of(boundary.cells, dim));
  Point area, origin;
  const Box cells = intersection(boundary.cells, held_cells(block, dim));
  for (const Index cell : cells) {
    area += face_area(block, dim, cell, boundary.face);
    origin += face_centre(block, dim, cell, boundary.face);
  }
  return {origin / double(cells.size()), normalized(area)};
}

std::vector<Plane> symmetry_planes(const Grid& grid, double slack) {
  std::vector<Plane> planes;
  for (const Block& block : std::span(grid.blocks).first(grid.root_count())) {
    for (const Boundary& boundary : block.boundaries) {
      if (boundary.kind != BoundaryKind::symmetry) continue;
      const Plane plane = plane_of(block, grid.dim, boundary);
      const auto is_same = [&](const Plane& other) {
        return norm(cross(plane.normal, other.normal)) < 1e-3 && std::abs(other.height(plane.origin)) < slack;
      };
      if (std::ranges::none_of(planes, is_same)) planes.push_back(plane);
    }
  }
  return planes;
}

}  // namespace inlay::geometry
