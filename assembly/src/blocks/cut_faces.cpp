#include "blocks/cut_faces.hpp"

namespace inlay::assembly {
namespace {

/// Patches repeat their roots' walls, so only roots cut.
bool cuts(const Topology& topology, int cutter, int cluster) {
  return topology.clusters()[cutter].level == 0 && topology.clusters()[cluster].family != cutter;
}

bool is_own_wall(const Domain& domain, int cluster, int face, const Point& point) {
  return domain.walls.shares(domain.topology.clusters()[cluster].family, face, point);
}

void find_in_cell(const Domain& domain, const CellRef& cell, std::span<const int> cutters,
                  std::vector<std::pair<int, Bounds>>& near, std::vector<CutFace>& cut_faces) {
  const Topology& topology = domain.topology;
  const mesh::Block& block = topology.block(cell.block);
  const int dim = topology.dim();
  Bounds bounds;
  for (int n = 0; n < 1 << dim; ++n) bounds.add(block.point(cell.at + mesh::corner(n)));
  near.clear();
  for (const int cutter : cutters) {
    domain.walls.search(cutter, bounds, [&](int number) {
      near.emplace_back(number, domain.walls.bounds_of(number));
      return false;
    });
  }
  if (near.empty()) return;
  const Point centre = cell_centre(block, dim, cell.at);
  for (int f = 0; f < 2 * dim; ++f) {
    const Point end = face_centre(block, dim, cell.at, face_numbered(f));
    const Segment spoke{centre, end - centre};
    Bounds reach{centre, centre};
    reach.add(end);
    Crossing first{infinity}, last{-infinity};
    for (const auto& [wall, wall_bounds] : near) {
      if (!wall_bounds.meets(reach)) continue;
      const auto crossing = domain.walls.cross(wall, spoke);
      if (!crossing || is_own_wall(domain, topology.cluster_of(cell.block), wall, spoke.at(crossing->t)))
        continue;
      if (crossing->t < first.t) first = *crossing;
      if (crossing->t > last.t) last = *crossing;
    }
    if (first.t < infinity) {
      cut_faces.push_back({topology.id(cell), std::uint8_t(f), first.from_behind, !last.from_behind});
    }
  }
}

}  // namespace

std::vector<CutFace> find_cut_faces(const Domain& domain) {
  std::vector<CutFace> cut_faces;
  std::vector<int> cutters;
  std::vector<std::pair<int, Bounds>> near;
  for (int cluster = 0; cluster < domain.topology.clusters().size(); ++cluster) {
    for (const Tile& tile : domain.tiles.directory().own(cluster)) {
      cutters.clear();
      for (const int cutter : domain.walls.grids()) {
        if (cuts(domain.topology, cutter, cluster) &&
            domain.walls.search(cutter, tile.bounds, [](int) { return true; }))
          cutters.push_back(cutter);
      }
      if (cutters.empty()) continue;
      const auto [block, cells] = domain.tiles.cells(tile);
      for (const Index at : cells) find_in_cell(domain, {block, at}, cutters, near, cut_faces);
    }
  }
  return cut_faces;
}

bool inside_a_body(const Domain& domain, const CellRef& cell) {
  const Topology& topology = domain.topology;
  const Walls& walls = domain.walls;
  const int cluster = topology.cluster_of(cell.block);
  const Point centre = topology.centre(cell);
  Bounds all{centre, centre};
  for (const int other : walls.grids()) all.add(walls.bounds(other));
  return enough_rays([&](int n) {
    const Segment ray{centre, all.diagonal() * ray_direction(n, topology.dim())};
    double nearest = 1;
    bool behind = false;
    for (const int other : walls.grids()) {
      const bool cutter = cuts(topology, other, cluster);
      if (!cutter && other != cluster && other != topology.clusters()[cluster].family) continue;
      walls.trace(other, ray, nearest, [&](int number, const Crossing& crossing) {
        if (crossing.from_behind && (!cutter || is_own_wall(domain, cluster, number, ray.at(crossing.t)))) {
          return;
        }
        nearest = crossing.t;
        behind = crossing.from_behind;
      });
    }
    return behind;
  });
}

}  // namespace inlay::assembly
