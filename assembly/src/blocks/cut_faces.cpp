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

struct NearFace {
  int face = 0;
  Bounds bounds;
};

void find_in_cell(const Domain& domain, const CellRef& cell, std::span<const NearFace> near,
                  std::vector<CutFace>& cut_faces) {
  const Topology& topology = domain.topology;
  const mesh::Block& block = topology.block(cell.block);
  const int dim = topology.dim();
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

/// Takes the box apart along `axis` and the lower ones, keeping the walls that come near each slice.
void find_in_box(const Domain& domain, const mesh::BlockBox& box, int axis, std::span<const NearFace> near,
                 std::vector<CutFace>& cut_faces) {
  if (near.empty()) return;
  if (axis < 0) return find_in_cell(domain, {box.block, box.cells.lo}, near, cut_faces);
  std::vector<NearFace> nearer;
  for (int n = 0; n < box.cells.extent(axis); ++n) {
    const Box slice = moved(layer(box.cells, {axis, false}), shifted(Index{}, axis, n));
    const Bounds bounds = bounds_of(domain.topology.block(box.block), domain.topology.dim(), slice);
    nearer.clear();
    std::ranges::copy_if(near, std::back_inserter(nearer),
                         [&](const NearFace& f) { return f.bounds.meets(bounds); });
    find_in_box(domain, {box.block, slice}, axis - 1, nearer, cut_faces);
  }
}

}  // namespace

std::vector<CutFace> find_cut_faces(const Domain& domain) {
  std::vector<CutFace> cut_faces;
  for (int cluster = 0; cluster < domain.topology.clusters().size(); ++cluster) {
    for (const Tile& tile : domain.tiles.directory().own(cluster)) {
      std::vector<NearFace> near;
      for (const int cutter : domain.walls.grids()) {
        if (!cuts(domain.topology, cutter, cluster)) continue;
        domain.walls.search(cutter, tile.bounds, [&](int face) {
          near.push_back({face, domain.walls.bounds_of(face)});
          return false;
        });
      }
      find_in_box(domain, domain.tiles.cells(tile), domain.topology.dim() - 1, near, cut_faces);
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
