#include <inlay/geometry/surface.hpp>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>

#include "surface/piece_tree.hpp"
#include "surface/shape.hpp"
#include "surface/walls.hpp"

namespace inlay::geometry {

using mesh::Point;

struct Surface::Search {
  Shape shape;
  PieceTree pieces, edges;
  std::vector<bool> turned;  // The bodies whose pieces face away from the fluid.

  explicit Search(Shape given)
      : shape(std::move(given)),
        pieces(shape.dim == 2 ? PieceTree(shape.arcs) : PieceTree(shape.sheets)),
        edges(shape.edges) {}

  SurfacePoint on_piece(int piece, const Point& point) const {
    const double sign = !turned.empty() && turned[shape.bodies[piece]] ? -1 : 1;
    if (shape.dim == 3) {
      const auto [u, v] = nearest_parameters(shape.sheets[piece], point);
      return {shape.sheets[piece].at(u, v), sign * shape.sheets[piece].normal(u, v)};
    }
    const Arc& arc = shape.arcs[piece];
    const double t = nearest_parameter(arc, point);
    return {arc.at(t), sign * normalized(cross({0, 0, 1}, arc.slope(std::clamp(t, 1e-6, 1 - 1e-6))))};
  }

  struct Found {
    SurfacePoint where;
    double distance = HUGE_VAL;
    int piece = -1;
  };

  Found nearest(const Point& point, const Point& hint, double share) const {
    // The margin admits both sides of a sharp edge to a hint that bisects them.
    const double least_alignment = -0.25 * norm(hint);
    Found best{{point, {}}};
    pieces.search(point, best.distance, share, [&](int piece) {
      const SurfacePoint where = on_piece(piece, point);
      const double distance = norm(where.point - point);
      if (distance < best.distance && dot(where.normal, hint) >= least_alignment)
        best = {where, distance, piece};
    });
    return best.piece < 0 && hint != Point{} ? nearest(point, {}, share) : best;
  }

  /// Turns each body to face as most of the nearby walls do, and checks that every wall is near one.
  void face(const mesh::Grid& grid) {
    const Walls walls = root_walls(grid);
    double size = 0;
    for (const Point& p : walls.points) size = std::max(size, norm(p - walls.points[0]));
    std::vector<double> votes(shape.bodies.empty() ? 0 : std::ranges::max(shape.bodies) + 1);
    for (const auto& face : walls.faces) {
      const Point& node = walls.points[face[0]];
      const Found found = nearest(node, {}, 1);
      if (found.distance > 0.05 * size) {
        throw InputError(
            fmt::format("{}: the wall node at ({:.5g}, {:.5g}, {:.5g}) is {:.3g} from the surface. The "
                        "surface must cover every "
                        "wall, in the grid's units and axes.",
                        grid.source, node.x, node.y, node.z, found.distance));
      }
      votes[shape.bodies[found.piece]] += dot(found.where.normal, walls.area(face, walls.points));
    }
    for (const double vote : votes) turned.push_back(vote < 0);
  }
};

Surface::Surface(Shape shape) : search_(std::make_shared<Search>(std::move(shape))) {}
Surface::Surface(const Section& section) : Surface(std::span(&section, 1)) {}
Surface::Surface(std::span<const Section> sections) : Surface(section_shape(sections)) {}
Surface::Surface(const mesh::Triangles& triangles) : Surface(triangle_shape(triangles)) {}
Surface::Surface(const mesh::Grid& grid) : Surface(wall_shape(grid)) {}

Surface::Surface(const mesh::Triangles& triangles, const mesh::Grid& grid) {
  auto search =
      std::make_shared<Search>(grid.dim == 2 ? cut_shape(triangles, grid.form) : triangle_shape(triangles));
  search->face(grid);
  search_ = std::move(search);
}

int Surface::dim() const { return search_->shape.dim; }
bool Surface::empty() const { return search_->shape.arcs.empty() && search_->shape.sheets.empty(); }

SurfacePoint Surface::nearest(const Point& point, const Point& normal_hint) const {
  return search_->nearest(point, normal_hint, 1).where;
}

Point Surface::project_in_plane(const Point& point, const Point& normal_hint,
                                const Point& plane_normal) const {
  const Point across = normalized(plane_normal);
  Point moved = point;
  // Each step goes to where the plane meets the surface's tangent plane.
  for (int step = 0; step < 6; ++step) {
    const auto [foot, normal] = nearest(moved, normal_hint);
    const double height = dot(foot - point, across);
    const Point inside = normal - dot(normal, across) * across;
    moved = foot - height * across;
    if (dot(inside, inside) < 0.01 || std::abs(height) <= 1e-12 * norm(foot - point)) break;
    moved += height * dot(normal, across) / dot(inside, inside) * inside;
  }
  return moved;
}

std::optional<Point> Surface::project_to_edge(const Point& point, double reach) const {
  std::optional<Point> best;
  search_->edges.search(point, reach, 1, [&](int edge) {
    const Arc& arc = search_->shape.edges[edge];
    const Point foot = arc.at(nearest_parameter(arc, point));
    if (norm(foot - point) > reach) return;
    reach = norm(foot - point);
    best = foot;
  });
  return best;
}

bool Surface::has_fit_error() const {
  return !search_->shape.arc_errors.empty() || !search_->shape.sheet_errors.empty();
}

Point Surface::fit_error(const Point& point, const Point& normal_hint) const {
  if (!has_fit_error()) return {};
  const Shape& shape = search_->shape;
  const auto [where, distance, piece] = search_->nearest(point, normal_hint, 1);
  if (shape.dim == 2) return shape.arc_errors[piece].at(nearest_parameter(shape.arcs[piece], point));
  const auto [u, v] = nearest_parameters(shape.sheets[piece], point);
  return dot(shape.sheet_errors[piece].at(u, v), where.normal) * where.normal;
}

double Surface::distance(const Point& point) const {
  return search_->nearest(point, {}, distance_share).distance;
}

}  // namespace inlay::geometry
