#pragma once

#include <numbers>

#include "support/grids.hpp"

// Periodic grids, for the tests of the rotating frame.
namespace inlay::test {

/// Makes the two ends of `axis` a periodic connection, in which `period` takes the low one to the high.
inline void make_periodic(mesh::Block& block, int number, int axis, const mesh::Period& period) {
  std::erase_if(block.boundaries, [&](const mesh::Boundary& side) { return side.face.axis == axis; });
  geometry::add_seam(block, number, axis);
  block.connections.end()[-2].period = period;
  block.connections.back().period = period.inverse();
}

/// One of `count` sectors about z, from a lobed wall of radius near 1 to a far field at 4, with skewed lines.
/// In 3D it twists between symmetry planes at z = 0 and 1.
inline mesh::Grid lobed_sector(int dim, int count, int around = 12, int normal = 10, double stretching = 3) {
  const double angle = 2 * std::numbers::pi / count;
  mesh::Grid grid{.dim = 2};
  mesh::Block& block = grid.blocks.emplace_back("sector", mesh::Index(around, normal, 1), 2);
  for (const mesh::Index node : block.nodes) {
    const double along = double(node[0]) / around;
    const double out = std::expm1(stretching * node[1] / normal) / std::expm1(stretching);
    const double wall = 1 + 0.3 / count * std::cos(2 * std::numbers::pi * along + 1);
    block.point(node) = mesh::rotated({std::lerp(wall, 4, out)}, {0, 0, 0.3 * out - along * angle});
  }
  geometry::add_boundary(block, {1, false}, mesh::BoundaryKind::wall, "wall");
  geometry::add_boundary(block, {1, true}, mesh::BoundaryKind::farfield, "far");
  make_periodic(block, 0, 0, {.rotation = {0, 0, -angle}});
  if (dim == 2) return grid;
  grid = extruded(grid, 4);
  for (mesh::Point& p : grid.blocks[0].points) {
    p = mesh::rotated({(1 + 0.2 * p.z * p.z) * p.x, (1 + 0.2 * p.z * p.z) * p.y, p.z},
                      {0, 0, 0.3 * p.z * p.z});
  }
  return grid;
}

}  // namespace inlay::test
