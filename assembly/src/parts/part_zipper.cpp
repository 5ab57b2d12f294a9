#include "parts/part_zipper.hpp"

#include <numeric>
#include <unordered_map>

#include "zipper/zipper.hpp"

namespace inlay::assembly {
namespace {

using Corners = std::array<int, 4>;

/// For each face, the one beyond each of its edges, or -1. An edge without length leads back to its own face.
std::vector<Corners> find_mates(const Walls& walls, const std::vector<Corners>& nodes) {
  // In 2D an edge is the start or the end of a face, and meets the other kind.
  const auto edge = [&](int face, int n) {
    const Corners& own = nodes[face];
    return walls.dim() == 3 ? std::pair(own[n], own[(n + 1) % 4])
           : n == 0         ? std::pair(own[0], -1)
                            : std::pair(-1, own[1]);
  };
  const int sides = 2 * walls.dim() - 2;
  std::vector<std::pair<std::pair<int, int>, int>> edges;
  for (int n = 0; n < sides * walls.size(); ++n) edges.emplace_back(edge(n / sides, n % sides), n / sides);
  std::ranges::sort(edges);
  std::vector<Corners> mates(nodes.size(), {-1, -1, -1, -1});
  for (int n = 0; n < sides * walls.size(); ++n) {
    const int face = n / sides;
    const auto [from, to] = edge(face, n % sides);
    const auto others =
        std::ranges::equal_range(edges, std::pair(to, from), {}, [](const auto& e) { return e.first; });
    // The two sides of a plate without thickness have the same edges.
    const auto alike = [&](const auto& other) { return dot(walls.normal(face), walls.normal(other.second)); };
    if (!others.empty())
      mates[face][n % sides] = from == to ? face : std::ranges::max(others, {}, alike).second;
  }
  return mates;
}

}  // namespace

PartZipper::PartZipper(const PartGraph& graph, const PartTiles& tiles, std::vector<PartWall> faces,
                       bool overlap)
    : graph_(&graph), tiles_(&tiles), faces_(std::move(faces)), overlap_(overlap) {
  const auto counts = graph.comm().all_gather(std::vector{int(graph.mesh().walls().size())});
  first_ = std::reduce(counts.begin(), counts.begin() + graph.comm().rank());
}

void PartZipper::follow(const Iblank& status, std::span<const Rigid> motions) {
  motions_.assign(motions.begin(), motions.end());
  shares_.clear();
  computes_.clear();
  for (const auto& [number, face, family] : graph_->mesh().walls()) {
    const CellNodes cell = graph_->mesh().cell(number);
    const mesh::ShapeFacts& known = facts(cell.shape);
    computes_.push_back(
        char(std::ranges::any_of(std::span(known.faces[face]).first(known.face_size(face)), [&](int n) {
          return status[graph_->at_nodes() ? cell.nodes[n] : number] == Status::compute;
        })));
  }
  computes_ = graph_->comm().all_gather(std::move(computes_));
}

void PartZipper::zip() {
  if (!shares_.empty() || faces_.empty()) return;
  const int dim = graph_->mesh().dim();
  Walls walls(dim, tiles_->directory().families(), faces_.size());
  std::unordered_map<std::uint64_t, int> numbers;
  std::vector<Point> points;
  std::vector<Corners> nodes;
  ZipperFaces zipped;
  for (const PartWall& face : faces_) {
    Corners& own = nodes.emplace_back();
    for (int n = 0; n < 4; ++n) {
      const int corner = dim == 2 ? (n + 1) / 2 % 2 : n % face.count;
      const auto [place, added] = numbers.try_emplace(face.keys[corner], int(points.size()));
      if (added) points.push_back(motions_[face.grid](face.corners[corner]));
      own[n] = place->second;
    }
    walls.add(face.grid, own);
    zipped.computes.push_back(computes_[face.number] != 0);
  }
  walls.place(std::move(points));
  shares_.resize(faces_.size());
  for (int face = 0; face < walls.size(); ++face) {
    if (zipped.computes[face]) shares_[faces_[face].number] = whole_share(walls, face);
  }
  if (overlap_) {
    const std::vector<Corners> mates = find_mates(walls, nodes);
    walls.index([&](int face) {
      Corners beside = mates[face];
      for (int& other : beside) other = other >= 0 && walls.face_alike(face, other) ? other : -1;
      if (dim == 2) std::swap(beside[1], beside[2]);
      return beside;
    });
    zipped.handicap = [&](int face) { return tiles_->handicap(walls.grid_of(face)); };
    zipped.mate = [&](int face, int n) {
      return mates[face][n] < 0 ? std::nullopt : std::optional(mates[face][n]);
    };
    // A face and its stitches count as one flat piece, which is nearer their area than their shadow on it is.
    for (const auto& [face, share] : zip_walls({}, walls, zipped).shares)
      shares_[faces_[face].number] = {share.area, share.moment,
                                      std::copysign(norm(share.area), share.wetted)};
  }
  surface_ = {};
  for (const PartWall& face : faces_) {
    surface_.area += shares_[face.number].wetted;
    surface_.net_area += shares_[face.number].area;
  }
}

std::span<const FaceShare> PartZipper::shares(int part) {
  zip();
  const PartMesh& parts = graph_->mesh();
  const auto own = std::ranges::equal_range(parts.walls(), part, {}, [&](const PartMesh::BoundaryFace& wall) {
    return parts.cells().run_of(wall.cell);
  });
  return std::span(shares_).subspan(first_ + (own.begin() - parts.walls().begin()), own.size());
}

WettedSurface PartZipper::surface() {
  zip();
  return surface_;
}

}  // namespace inlay::assembly
