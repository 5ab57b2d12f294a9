#include "zipper/zipper.hpp"

#include <map>
#include <utility>

#include "work_sharing.hpp"
#include "zipper/stitches.hpp"

namespace inlay::assembly {
namespace {

bool computes(const Domain& domain, const Iblank& iblank, const WallFace& face) {
  return iblank[domain.topology.id(face.cell)] == Status::compute;
}

bool under_a_finer_patch(const Domain& domain, const Iblank& iblank, const WallFace& face) {
  const int dim = domain.topology.dim();
  std::vector<mesh::LevelCell> pending{domain.nesting.level_cell(face.cell)};
  while (!pending.empty()) {
    const mesh::LevelCell parent = pending.back();
    pending.pop_back();
    for (int n = 0; n < 1 << dim; ++n) {
      if (mesh::corner(n)[face.face.axis] != (face.face.high ? 1 : 0)) continue;
      const auto child = domain.nesting.find(parent.child(dim, n));
      if (!child) continue;
      if (iblank[domain.topology.id(*child)] == Status::compute) return true;
      pending.push_back(parent.child(dim, n));
    }
  }
  return false;
}

bool under_a_smaller_face(const Domain& domain, const Iblank& iblank, const WallFace& face) {
  const Walls& walls = domain.walls;
  const auto size = [&](const WallFace& f) { return f.area * domain.tiles.handicap(f.cell.block); };
  const auto corners = walls.corners(face);
  for (const int cluster : walls.clusters()) {
    if (domain.topology.related(cluster, domain.topology.cluster_of(face.cell.block))) continue;
    for (int n = 0; n <= 2 * (domain.topology.dim() - 1); ++n) {
      // The centre, and points just inside the corners: faces that only abut do not overlap.
      const Point sample = n == 0 ? face.centre : face.centre + 0.9 * (corners[n - 1] - face.centre);
      const auto twin = walls.twin(cluster, face, sample);
      if (!twin) continue;
      const WallFace& other = walls.faces()[twin->face];
      if (computes(domain, iblank, other) && size(other) < size(face)) return true;
    }
  }
  return false;
}

/// Turns about the edge between the sides `wall` and `side` of `cell`, through the fluid, to the next
/// boundary face. Returns that cell and face.
std::pair<CellRef, Face> across_edge(const Topology& topology, CellRef cell, Face wall, Face side) {
  constexpr int most_cells_at_an_edge = 8;
  for (int turns = 0; turns < most_cells_at_an_edge; ++turns) {
    Transform turn;
    const auto next = topology.step(cell, side, &turn);
    if (!next) break;
    cell = *next;
    const Face behind = opposite(turn.face(side));
    side = turn.face(wall);
    wall = behind;
  }
  return {cell, side};
}

/// The side of the face's cell that holds the edge from corner `n` to the next, or in 2D corner `n` itself.
Face side_at(Face wall, int n, int dim) {
  if (dim == 2) return {1 - wall.axis, ((wall.axis == 0) == wall.high) == (n == 1)};
  const int u = (wall.axis + (wall.high ? 2 : 1)) % 3, v = 3 - wall.axis - u;
  return {n % 2 == 0 ? v : u, n == 1 || n == 2};
}

std::vector<Stitch> stitch_gaps(const Domain& domain, const std::vector<bool>& kept) {
  const Walls& walls = domain.walls;
  const int dim = domain.topology.dim();
  std::vector<GapEdge> edges;
  std::vector<Point> pinned;
  for (int f = 0; f < kept.size(); ++f) {
    if (!kept[f]) continue;
    const WallFace& face = walls.faces()[f];
    const auto corners = walls.corners(face);
    for (int n = 0; n < 2 * (dim - 1); ++n) {
      const auto [cell, side] =
          across_edge(domain.topology, face.cell, face.face, side_at(face.face, n, dim));
      const auto mate = walls.find(cell, side);
      const Point &from = corners[n], &to = corners[dim == 3 ? (n + 1) % 4 : n];
      if (!mate) {
        pinned.insert(pinned.end(), {from, to});
      } else if (!kept[*mate]) {
        edges.push_back({f, from, to, n == 0});
      }
    }
  }
  return dim == 3 ? stitch_strips(domain.topology, walls, edges, pinned) : stitch_ends(walls, edges);
}

}  // namespace

std::vector<mesh::WallShare> zip_walls(const mesh::Comm& comm, const Domain& domain, const Iblank& iblank) {
  const auto& faces = domain.walls.faces();
  const bool patches = domain.topology.block_count() > domain.topology.grid().root_count();
  if (domain.gaps.empty() && !patches) return {};
  const auto covered = gather_each<int>(comm, std::ssize(faces), [&](int f, auto& found) {
    if (!computes(domain, iblank, faces[f])) return;
    if ((patches && under_a_finer_patch(domain, iblank, faces[f])) ||
        under_a_smaller_face(domain, iblank, faces[f])) {
      found.push_back(f);
    }
  });
  std::vector<bool> kept(faces.size());
  for (int f = 0; f < faces.size(); ++f) kept[f] = computes(domain, iblank, faces[f]);

  std::map<std::pair<CellRef, Face>, mesh::WallShare> shares;
  for (const int f : covered) {
    kept[f] = false;
    shares[{faces[f].cell, faces[f].face}] = {faces[f].cell, faces[f].face};
  }
  for (const Stitch& stitch : stitch_gaps(domain, kept)) {
    const WallFace& face = faces[stitch.face];
    const Point own = -face.area * face.normal;
    const mesh::WallShare whole{face.cell, face.face, own, cross(face.centre, own), face.area};
    mesh::WallShare& share = shares.try_emplace({face.cell, face.face}, whole).first->second;
    share.area -= stitch.area;
    share.moment -= cross(stitch.centre, stitch.area);
    share.wetted += dot(stitch.area, face.normal);
  }
  std::vector<mesh::WallShare> sorted;
  for (const auto& [place, share] : shares) sorted.push_back(share);
  return sorted;
}

}  // namespace inlay::assembly
