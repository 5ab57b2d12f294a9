#include <inlay/geometry/wall_distance.hpp>

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "surface/piece_tree.hpp"
#include "surface/walls.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

using Corners = std::array<Point, 4>;

std::vector<Corners> finest_faces(const Grid& grid) {
  const Hierarchy hierarchy(grid);
  std::vector<Corners> faces;
  for (int b = 0; b < int(grid.blocks.size()); ++b) {
    for (const Boundary& boundary : grid.blocks[b].boundaries) {
      if (boundary.kind != BoundaryKind::wall) continue;
      const Block& block = holder_of(grid.blocks[b], nodes_of(boundary.cells, grid.dim));
      for (const Index cell : boundary.cells) {
        if (hierarchy.split_of({b, cell}) != 0) continue;
        std::ranges::transform(side_nodes(grid.dim, cell, boundary.face), faces.emplace_back().begin(),
                               [&](const Index& node) { return block.point(node); });
      }
    }
  }
  return faces;
}

Shape shape_of(int dim, const std::vector<Corners>& faces) {
  Shape shape{.dim = dim};
  for (const Corners& corners : faces) {
    const auto side = [&](int k) { return Arc::line(corners[k], corners[(k + 1) % 4]); };
    if (dim == 2) {
      shape.arcs.push_back(side(0));
    } else {
      shape.sheets.push_back(Sheet::from_outline(std::array{side(0), side(1), side(2), side(3)}));
    }
  }
  return shape;
}

}  // namespace

WallDistance::WallDistance(const Grid& grid, const std::vector<Corners>& faces)
    : faces_(shape_of(grid.dim, faces)), copies_(neighbouring_copies(grid)) {
  for (const Corners& corners : faces) {
    for (const Point& corner : corners) bounds_.add(corner);
  }
}

WallDistance::WallDistance(const Grid& grid, const Surface* surface)
    : WallDistance(grid, finest_faces(grid)) {
  if (surface != nullptr && !faces_.empty()) surface_ = *surface;
}

double WallDistance::operator()(const Point& point) const {
  double least = to_own_walls(point);
  for (const Period& copy : copies_) {
    if (bounds_.widened(least).contains(copy(point))) least = std::min(least, to_own_walls(copy(point)));
  }
  return least;
}

double WallDistance::to_own_walls(const Point& point) const {
  if (!surface_) return faces_.distance(point);
  // Going by way of the nearest face leaves out the parts of the surface that slip.
  const auto [foot, normal] = faces_.nearest(point);
  const Point true_foot = surface_->project(foot, normal);
  const double near = norm(point - foot), ratio = 10 * norm(true_foot - foot) / near;
  return near > 0 ? std::lerp(near, norm(point - true_foot), 1 / (1 + std::pow(ratio, 4))) : 0;
}

struct WallFeet::Search {
  std::vector<Corners> faces;
  Shape shape;
  PieceTree pieces;
  std::vector<Period> copies;

  explicit Search(const Grid& grid)
      : faces(finest_faces(grid)),
        shape(shape_of(grid.dim, faces)),
        pieces(grid.dim == 2 ? PieceTree(shape.arcs) : PieceTree(shape.sheets)),
        copies(neighbouring_copies(grid)) {}
};

WallFeet::WallFeet(const Grid& grid) : search_(std::make_shared<Search>(grid)) {}

const std::vector<Corners>& WallFeet::faces() const { return search_->faces; }

WallFeet::Foot WallFeet::nearest(const Point& own) const {
  const Shape& shape = search_->shape;
  Foot best;
  double least = HUGE_VAL;
  const auto search = [&](const Period& copy) {
    const Point point = copy(own);
    search_->pieces.search(point, least, distance_share, [&](int face) {
      const auto [u, v] = shape.dim == 2 ? std::array{nearest_parameter(shape.arcs[face], point), 0.0}
                                         : nearest_parameters(shape.sheets[face], point);
      Foot foot{face, {(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v}, {}, copy};
      const Corners& corners = search_->faces[face];
      for (int k = 0; k < 4; ++k) foot.away += foot.weights[k] * (point - corners[k]);
      if (norm(foot.away) < least) least = norm(foot.away), best = foot;
    });
  };
  search({});
  std::ranges::for_each(search_->copies, search);
  const bool on_wall = std::ranges::count(search_->faces[best.face], own) > 0;
  best.away = on_wall ? Point{} : best.copy.inverse().turned(normalized(best.away));
  return best;
}

}  // namespace inlay::geometry
