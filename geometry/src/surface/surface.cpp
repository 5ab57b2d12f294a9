#include <inlay/geometry/surface.hpp>

#include <fmt/core.h>

#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <limits>

// Needs the tree's header first.
#include <boost/geometry/index/detail/rtree/utilities/view.hpp>

#include <inlay/mesh/error.hpp>

#include "surface/shape.hpp"
#include "surface/walls.hpp"

namespace inlay::geometry {
namespace {

namespace bg = boost::geometry;
namespace rtree = bg::index::detail::rtree;
using mesh::Point;
using TreePoint = bg::model::point<double, 3, bg::cs::cartesian>;
using TreeBox = bg::model::box<TreePoint>;
using Entry = std::pair<TreeBox, int>;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// Rows of five evenly spaced points of a piece.
using Samples = std::vector<std::array<Point, 5>>;

Samples sample(const Arc& arc) { return {{arc.at(0), arc.at(0.25), arc.at(0.5), arc.at(0.75), arc.at(1)}}; }

Samples sample(const Sheet& sheet) {
  Samples rows(5);
  for (int j = 0; j < 5; ++j) {
    for (int i = 0; i < 5; ++i) rows[j][i] = sheet.at(i / 4.0 * (sheet.triangle ? 1 - j / 4.0 : 1), j / 4.0);
  }
  return rows;
}

/// A box along three perpendicular `axes` that holds a piece.
struct Bounds {
  std::array<Point, 3> axes;
  Point low, high;

  Bounds(const Samples& rows, const std::array<Point, 3>& directions) : axes(directions) {
    for (int a = 0; a < 3; ++a) {
      const auto value = [&](std::size_t i, std::size_t j) { return dot(rows[j][i], axes[a]); };
      double least = infinity, most = -infinity, bend = 0;
      for (std::size_t j = 0; j < rows.size(); ++j) {
        for (std::size_t i = 0; i < 5; ++i) {
          least = std::min(least, value(i, j));
          most = std::max(most, value(i, j));
          if (i >= 2) bend = std::max(bend, std::abs(value(i, j) - 2 * value(i - 1, j) + value(i - 2, j)));
          if (j >= 2) bend = std::max(bend, std::abs(value(i, j) - 2 * value(i, j - 1) + value(i, j - 2)));
        }
      }
      // Between samples, a cubic strays by less than half of its largest second difference.
      low[a] = least - bend / 2;
      high[a] = most + bend / 2;
    }
  }

  double distance(const Point& point) const {
    Point outside;
    for (int a = 0; a < 3; ++a) {
      const double value = dot(point, axes[a]);
      outside[a] = std::max({low[a] - value, value - high[a], 0.0});
    }
    return norm(outside);
  }
};

constexpr std::array<Point, 3> cartesian_axes{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};

std::array<Point, 3> own_axes(const Samples& rows) {
  Point along = rows[0][4] - rows[0][0], across = rows.size() > 1 ? rows[4][0] - rows[0][0] : Point{0, 0, 1};
  if (rows.size() > 1 && norm(across) > norm(along)) std::swap(along, across);
  along = normalized(along);
  const Point normal = cross(along, normalized(across));
  return norm(normal) < 1e-6 ? cartesian_axes
                             : std::array{along, normalized(normal), cross(along, normalized(normal))};
}

/// Finds the nearest of many pieces.
class PieceTree {
 public:
  template <class Piece>
  explicit PieceTree(const std::vector<Piece>& pieces) {
    std::vector<Entry> entries;
    for (const Piece& piece : pieces) {
      const Samples rows = sample(piece);
      const Bounds box(rows, cartesian_axes);
      entries.emplace_back(TreeBox({box.low.x, box.low.y, box.low.z}, {box.high.x, box.high.y, box.high.z}),
                           int(entries.size()));
      bounds_.emplace_back(rows, own_axes(rows));
    }
    tree_ = Tree(entries);
  }

  /// Calls `visit` on the pieces that may be nearer than `least`, which it lowers. Stops once none can be
  /// nearer than that `share` of it.
  template <class Visit>
  void search(const Point& point, const double& least, double share, const Visit& visit) const {
    Descent<Visit> descent(bounds_, point, least, share, visit);
    if (!bounds_.empty()) View(tree_).apply_visitor(descent);
  }

 private:
  static constexpr int fan_out = 8;
  using Tree = bg::index::rtree<Entry, bg::index::linear<fan_out>>;
  using View = rtree::utilities::view<Tree>;
  using Members = View::members_holder;

  /// Branch and bound, nearest first. The tree's own queries cannot prune by the distance to a curved piece.
  template <class Visit>
  struct Descent : Members::visitor_const {
    const std::vector<Bounds>& bounds;
    const Point& point;
    const double &least, share;
    const Visit& visit;

    Descent(const std::vector<Bounds>& all, const Point& from, const double& limit, double part,
            const Visit& call)
        : bounds(all), point(from), least(limit), share(part), visit(call) {}

    void operator()(const Members::internal_node& node) {
      const TreePoint centre(point.x, point.y, point.z);
      nearest_first(
          rtree::elements(node), share,
          [&](const auto& child) { return std::sqrt(bg::comparable_distance(centre, child.first)); },
          [&](const auto& child) { rtree::apply_visitor(*this, *child.second); });
    }
    void operator()(const Members::leaf& leaf) {
      nearest_first(
          rtree::elements(leaf), 1, [&](const Entry& entry) { return bounds[entry.second].distance(point); },
          [&](const Entry& entry) { visit(entry.second); });
    }

    void nearest_first(const auto& items, double reach, const auto& distance, const auto& enter) const {
      std::array<double, fan_out> distances;
      distances.fill(infinity);
      std::ranges::transform(items, distances.begin(), distance);
      for (std::size_t n = 0; n < items.size(); ++n) {
        const auto nearest = std::ranges::min_element(distances);
        if (*nearest > reach * least || *nearest == infinity) return;
        *nearest = infinity;
        enter(items[nearest - distances.begin()]);
      }
    }
  };

  Tree tree_;
  std::vector<Bounds> bounds_;
};

}  // namespace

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
    double distance = infinity;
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

double Surface::distance(const Point& point) const { return search_->nearest(point, {}, 0.999).distance; }

}  // namespace inlay::geometry
