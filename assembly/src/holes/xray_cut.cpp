#include <inlay/mesh/metrics.hpp>

#include "holes/components.hpp"
#include "stages.hpp"
#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// A patch belongs to its root's grid.
int grid_of(const Topology& topology, int block) {
  return topology.clusters()[topology.cluster_of(block)].family;
}

std::vector<Component> components_of(const Domain& domain, std::span<const Rigid> motions) {
  const Topology& topology = domain.topology;
  std::map<std::string, int> families;
  std::vector<Facet> facets;
  for (const WallFace& face : domain.walls.faces()) {
    if (topology.block(face.cell.block).patch) continue;
    const std::string& name = topology.boundary(face.cell, face.face)->family;
    const int grid = grid_of(topology, face.cell.block);
    auto corners = domain.walls.corners(face);
    for (Point& corner : corners) corner = motions[grid].back(corner);
    add_facets(std::span(corners).first(2 * topology.dim() - 2), grid,
               families.try_emplace(name, int(families.size())).first->second, facets);
  }
  return find_components(topology.dim(), std::move(facets), motions);
}

void measure_reaches(const Topology& topology, std::span<Component> components) {
  Offset offset(components);
  std::vector<double> reaches(components.size());
  for (int b = 0; b < topology.grid().root_count(); ++b) {
    for (const mesh::Boundary& boundary : topology.block(b).boundaries) {
      if (boundary.kind != mesh::BoundaryKind::overset) continue;
      for (const Index at : boundary.cells)
        offset.measure(face_centre(topology.block(b), topology.dim(), at, boundary.face),
                       grid_of(topology, b), reaches);
    }
  }
  for (std::size_t c = 0; c < components.size(); ++c) components[c].reach = reaches[c];
}

}  // namespace

std::vector<CellId> cut_by_xrays(const mesh::Comm& comm, const Domain& domain, Earlier& earlier,
                                 Iblank& iblank) {
  const Topology& topology = domain.topology;
  auto& components = earlier.components;
  earlier.motions.resize(topology.clusters().size());
  if (components.empty() || !move_components(components, earlier.motions)) {
    components = components_of(domain, earlier.motions);
    measure_reaches(topology, components);
  }
  take_xrays(components);
  struct Marked {
    CellId cell;
    bool inside;
  };
  Offset offset(components);
  const auto marked = gather_each<Marked>(comm, std::ssize(domain.tiles.all()), [&](int t, auto& found) {
    const Tile& tile = domain.tiles.all()[t];
    const int grid = grid_of(topology, tile.block);
    const auto reaches_tile = [&](const Component& c) {
      return c.cuts(grid) && c.body.bounds().widened(c.reach).meets(carried(tile.bounds, {}, c.frame));
    };
    if (std::ranges::none_of(components, reaches_tile)) return;
    for (const Index at : tile.cells) {
      const Point centre = cell_centre(topology.block(tile.block), topology.dim(), at);
      const bool inside = std::ranges::any_of(
          components, [&](const Component& c) { return c.cuts(grid) && c.contains(centre, grid); });
      if (inside || offset.within(centre, grid)) found.push_back({topology.id({tile.block, at}), inside});
    }
  });
  std::vector<CellId> near;
  for (const auto& [cell, inside] : marked) {
    if (inside) {
      iblank[cell] = Status::flooded;
    } else {
      near.push_back(cell);
    }
  }
  return near;
}

}  // namespace inlay::assembly
