#include <inlay/geometry/wall_distance.hpp>

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "surface/shape.hpp"
#include "surface/walls.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

Shape finest_faces(const Grid& grid) {
  const Hierarchy hierarchy(grid);
  Shape shape{.dim = grid.dim};
  for (int b = 0; b < int(grid.blocks.size()); ++b) {
    for (const Boundary& boundary : grid.blocks[b].boundaries) {
      if (boundary.kind != BoundaryKind::wall) continue;
      const Block& block = holder_of(grid.blocks[b], nodes_of(boundary.cells, grid.dim));
      for (const Index cell : boundary.cells) {
        if (hierarchy.split_of({b, cell}) != 0) continue;
        const auto nodes = side_nodes(grid.dim, cell, boundary.face);
        const auto side = [&](int k) {
          return Arc::line(block.point(nodes[k]), block.point(nodes[(k + 1) % 4]));
        };
        if (grid.dim == 2) {
          shape.arcs.push_back(side(0));
        } else {
          shape.sheets.push_back(Sheet::from_outline(std::array{side(0), side(1), side(2), side(3)}));
        }
      }
    }
  }
  return shape;
}

}  // namespace

WallDistance::WallDistance(const Grid& grid, const Surface* surface) : faces_(finest_faces(grid)) {
  if (surface != nullptr && !faces_.empty()) surface_ = *surface;
}

double WallDistance::operator()(const Point& point) const {
  if (!surface_) return faces_.distance(point);
  // Going by way of the nearest face leaves out the parts of the surface that slip.
  const auto [foot, normal] = faces_.nearest(point);
  const Point true_foot = surface_->project(foot, normal);
  const double near = norm(point - foot), ratio = 10 * norm(true_foot - foot) / near;
  return near > 0 ? std::lerp(near, norm(point - true_foot), 1 / (1 + std::pow(ratio, 4))) : 0;
}

}  // namespace inlay::geometry
