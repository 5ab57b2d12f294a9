#include "zipper/zipper.hpp"

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {
namespace {

bool under_a_smaller_face(const Walls& walls, const ZipperFaces& faces, int face) {
  const auto size = [&](int f) { return norm(walls.area(f)) * faces.handicap(f); };
  const auto corners = walls.corners(face);
  const Point centre = walls.centre(face);
  for (const int grid : walls.grids()) {
    if (walls.related(grid, walls.grid_of(face))) continue;
    for (int n = 0; n <= 2 * (walls.dim() - 1); ++n) {
      // The centre, and points just inside the corners: faces that only abut do not overlap.
      const auto twin = walls.twin(grid, face, n == 0 ? centre : centre + 0.9 * (corners[n - 1] - centre));
      if (twin && faces.computes[twin->face] && size(twin->face) < size(face)) return true;
    }
  }
  return false;
}

std::vector<Stitch> stitch_gaps(const Walls& walls, const ZipperFaces& faces, const std::vector<bool>& kept) {
  const int dim = walls.dim();
  std::vector<GapEdge> edges;
  std::vector<Point> pinned;
  for (int face = 0; face < walls.size(); ++face) {
    if (!kept[face]) continue;
    const auto corners = walls.corners(face);
    for (int n = 0; n < 2 * (dim - 1); ++n) {
      const auto mate = faces.mate(face, n);
      const Point &from = corners[n], &to = corners[dim == 3 ? (n + 1) % 4 : n];
      if (!mate) {
        pinned.insert(pinned.end(), {from, to});
      } else if (!kept[*mate]) {
        edges.push_back({face, from, to, n == 0});
      }
    }
  }
  return dim == 3 ? stitch_strips(walls, edges, pinned) : stitch_ends(walls, edges);
}

}  // namespace

FaceShare whole_share(const Walls& walls, int face) {
  const Point area = -walls.area(face);
  return {area, cross(walls.centre(face), area), norm(area)};
}

ZippedWalls zip_walls(const mesh::Comm& comm, const Walls& walls, const ZipperFaces& faces) {
  std::vector<int> covered;
  for (int face = comm.rank(); face < walls.size(); face += comm.size()) {
    if (faces.computes[face] && under_a_smaller_face(walls, faces, face)) covered.push_back(face);
  }
  covered = comm.all_gather(std::move(covered));
  covered.insert(covered.end(), faces.refined.begin(), faces.refined.end());
  std::vector<bool> kept = faces.computes;
  std::map<int, FaceShare> shares;
  for (const int face : covered) {
    kept[face] = false;
    shares[face] = {};
  }
  std::vector<Stitch> stitches = stitch_gaps(walls, faces, kept);
  for (const Stitch& stitch : stitches) {
    FaceShare& share = shares.try_emplace(stitch.face, whole_share(walls, stitch.face)).first->second;
    const mesh::WallStitch piece{.corners = stitch.corners};
    const Point area = piece.area(walls.dim());
    share.area -= area;
    share.moment -= cross(piece.centre(walls.dim()), area);
    share.wetted += dot(area, walls.normal(stitch.face));
  }
  return {std::move(shares), std::move(stitches)};
}

}  // namespace inlay::assembly
