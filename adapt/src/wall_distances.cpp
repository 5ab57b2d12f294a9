#include "wall_distances.hpp"

#include <inlay/geometry/wall_distance.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::adapt {
namespace {

/// Whether every wall is no-slip and has its nodes on the surface, to a small part of the cell's height.
bool walls_lie_on(const geometry::Surface& surface, const mesh::Grid& grid, const mesh::Tile& tile) {
  const mesh::Block& block = grid.blocks[tile.block];
  for (const mesh::Boundary& boundary : block.boundaries) {
    const mesh::Box cells = intersection(boundary.cells, tile.cells);
    if (boundary.kind == mesh::BoundaryKind::slip_wall) return false;
    if (boundary.kind != mesh::BoundaryKind::wall || cells.empty()) continue;
    for (const mesh::Index node : layer(nodes_of(cells, grid.dim), boundary.face)) {
      const mesh::Point& above = block.point(shifted(node, boundary.face.axis, -boundary.face.sign()));
      if (surface.distance(block.point(node)) > 0.05 * norm(above - block.point(node))) return false;
    }
  }
  return true;
}

}  // namespace

flow::Settings with_wall_distance(flow::Settings settings, const mesh::Territory& territory,
                                  const mesh::Grid& grid, std::shared_ptr<const geometry::Surface> surface) {
  if (settings.model != flow::Model::spalart_allmaras || settings.wall_distance) return settings;
  const auto on_surface = [&](const mesh::Tile& tile) { return walls_lie_on(*surface, grid, tile); };
  if (!surface || is_periodic(grid) ||
      territory.comm().any(!std::ranges::all_of(territory.own(), on_surface))) {
    settings.wall_distance = geometry::WallDistance(skin_of(territory, grid), surface.get());
  } else {
    settings.wall_distance = [surface](const mesh::Point& point) { return surface->distance(point); };
  }
  return settings;
}

}  // namespace inlay::adapt
