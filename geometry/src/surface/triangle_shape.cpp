#include <algorithm>
#include <map>
#include <numbers>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/sets.hpp>

#include "surface/network.hpp"
#include "surface/shape.hpp"

namespace inlay::geometry {
namespace {

using mesh::Point;
constexpr double degree = std::numbers::pi / 180;

/// Triangles that share their vertices and edges, with none that lacks area.
struct Facets {
  std::vector<Point> points;
  std::vector<std::array<int, 3>> corners;
  Network network;
  std::vector<int> bodies;

  explicit Facets(const mesh::Triangles& triangles) {
    std::map<std::array<double, 3>, int> numbers;
    for (std::array<int, 3> triangle : triangles.corners) {
      for (int& corner : triangle) {
        const Point& p = triangles.points[corner];
        const auto [entry, is_new] = numbers.try_emplace({p.x, p.y, p.z}, int(points.size()));
        if (is_new) points.push_back(p);
        corner = entry->second;
      }
      corners.push_back(triangle);
      const int f = int(corners.size()) - 1;
      const auto side = [&](int k) { return norm(points[triangle[k]] - points[triangle[0]]); };
      if (!(norm(area(f)) > 1e-13 * side(1) * side(2))) {
        corners.pop_back();
        continue;
      }
      for (int k = 0; k < 3; ++k) network.edges[edge(f, k)].faces.push_back(f);
    }
    bodies.assign(corners.size(), -1);
    for (int f = 0, body = 0; f < int(corners.size()); ++f) {
      if (bodies[f] < 0) orient_body(f, body++);
    }
  }

  int edge(int f, int k) { return network.edge(corners[f][k], corners[f][(k + 1) % 3]); }
  int place(int f, int point) const { return int(std::ranges::find(corners[f], point) - corners[f].begin()); }
  Point area(int f) const {
    return 0.5 * cross(points[corners[f][1]] - points[corners[f][0]],
                       points[corners[f][2]] - points[corners[f][0]]);
  }

  /// Turns the triangles that connect to `seed` the same way, so that they enclose a positive volume.
  void orient_body(int seed, int body) {
    std::vector<int> members{seed};
    bodies[seed] = body;
    Point centre;
    for (std::size_t m = 0; m < members.size(); ++m) {
      const int f = members[m];
      centre += points[corners[f][0]];
      for (int k = 0; k < 3; ++k) {
        const auto& faces = network.edges[edge(f, k)].faces;
        const int g = faces.front() + faces.back() - f;
        if (faces.size() != 2 || bodies[g] >= 0) continue;
        if (corners[g][(place(g, corners[f][k]) + 1) % 3] == corners[f][(k + 1) % 3])
          std::swap(corners[g][0], corners[g][1]);
        bodies[g] = body;
        members.push_back(g);
      }
    }
    double volume = 0;
    for (const int f : members)
      volume += dot(area(f), points[corners[f][0]] - centre / double(members.size()));
    if (volume >= 0) return;
    for (const int f : members) std::swap(corners[f][0], corners[f][1]);
  }
};

/// The fit is not smooth across a `seam`, though the surface may be.
enum class Joint { smooth, seam, sharp };

/// An edge is sharp if it bends much, or far more than the other edges of the flat regions beside it.
std::vector<Joint> classify_edges(const Facets& facets) {
  const double always_sharp = 40 * degree, never_sharp = 5 * degree, flat = 0.02 * degree;
  const auto& edges = facets.network.edges;
  std::vector<double> bends(edges.size());
  mesh::Sets regions(facets.corners.size());
  for (std::size_t e = 0; e < edges.size(); ++e) {
    if (edges[e].faces.size() != 2) continue;
    bends[e] = angle_between(facets.area(edges[e].faces[0]), facets.area(edges[e].faces[1]));
    if (bends[e] < flat) regions.join(edges[e].faces[0], edges[e].faces[1]);
  }
  std::vector<double> areas(facets.corners.size());
  for (int f = 0; f < int(areas.size()); ++f) areas[regions.find(f)] += norm(facets.area(f));
  std::vector<std::map<int, double>> gentle_bends(areas.size());
  for (std::size_t e = 0; e < edges.size(); ++e) {
    if (bends[e] < flat || bends[e] > always_sharp) continue;
    const int a = regions.find(edges[e].faces[0]), b = regions.find(edges[e].faces[1]);
    gentle_bends[a][b] = gentle_bends[b][a] = bends[e];
  }

  std::vector<Joint> joints(edges.size(), Joint::smooth);
  for (std::size_t e = 0; e < edges.size(); ++e) {
    const int a = regions.find(edges[e].faces.front()), b = regions.find(edges[e].faces.back());
    const auto keeps_bending = [&](int region, int from) {
      return std::ranges::any_of(gentle_bends[region], [&](const auto& next) {
        return next.first != from && next.second > bends[e] / 5;
      });
    };
    if (edges[e].faces.size() > 2 || bends[e] > always_sharp ||
        (bends[e] > never_sharp && !keeps_bending(a, b) && !keeps_bending(b, a))) {
      joints[e] = Joint::sharp;
    } else if (edges[e].faces.size() == 1 ||
               std::max(areas[a], areas[b]) > 30 * std::min(areas[a], areas[b])) {
      joints[e] = Joint::seam;  // A large flat side would bulge if it took its slope from a fillet.
    }
  }
  return joints;
}

/// A normal for each corner of each triangle, shared round a vertex up to the edges that are not smooth.
/// The weights are exact for vertices on a sphere (Max 1999).
std::vector<Point> corner_normals(const Facets& facets, const std::vector<Joint>& joints) {
  std::vector<Point> normals(3 * facets.corners.size());
  mesh::Sets fans(normals.size());
  for (std::size_t e = 0; e < joints.size(); ++e) {
    if (joints[e] != Joint::smooth) continue;
    const int f = facets.network.edges[e].faces[0], g = facets.network.edges[e].faces[1];
    for (const int point : facets.network.edges[e].ends)
      fans.join(3 * f + facets.place(f, point), 3 * g + facets.place(g, point));
  }
  for (int c = 0; c < int(normals.size()); ++c) {
    const auto point = [&](int k) { return facets.points[facets.corners[c / 3][(c + k) % 3]]; };
    const Point a = point(1) - point(0), b = point(2) - point(0);
    normals[fans.find(c)] += cross(a, b) / (dot(a, a) * dot(b, b));
  }
  for (int c = 0; c < int(normals.size()); ++c) normals[c] = normalized(normals[fans.find(c)]);
  return normals;
}

/// The slope, along `chord` and square to `normal`, with which a cubic best follows a circle.
Point circular_slope(const Point& chord, const Point& normal) {
  const Point tangent = normalized(chord - dot(chord, normal) * normal);
  const double cosine = dot(tangent, normalized(chord));
  return cosine < 0.8 ? chord : 2 * norm(chord) / (1 + cosine) * tangent;
}

/// Smooth edges follow the normals at their ends; the others, splines along the lines that they form.
std::vector<Arc> edge_arcs(const Facets& facets, const std::vector<Joint>& joints) {
  const auto& edges = facets.network.edges;
  Network lines;
  for (std::size_t e = 0; e < edges.size(); ++e) {
    if (joints[e] != Joint::smooth) lines.edges.push_back({edges[e].ends});
  }
  lines.link_pairs(facets.points.size());
  const std::vector<Arc> line_arcs = lines.fit(facets.points);
  const std::vector<Point> normals = corner_normals(facets, joints);
  std::vector<Arc> arcs;
  for (std::size_t e = 0, line = 0; e < edges.size(); ++e) {
    const auto [from, to] = edges[e].ends;
    const auto slope = [&, chord = facets.points[to] - facets.points[from],
                        f = edges[e].faces[0]](int point) {
      return circular_slope(chord, normals[3 * f + facets.place(f, point)]);
    };
    arcs.push_back(joints[e] != Joint::smooth
                       ? line_arcs[line++]
                       : Arc::hermite(facets.points[from], facets.points[to], slope(from), slope(to)));
  }
  return arcs;
}

/// Where to cut: at the grid's own mid-span if the triangles reach it, else at theirs.
double cut_level(const std::vector<Point>& points, const mesh::GridForm& form) {
  const auto [low, high] = std::ranges::minmax(points, {}, [&](const Point& p) { return p[form.span_axis]; });
  const double from = low[form.span_axis], to = high[form.span_axis];
  const double middle = 0.5 * (form.span.front() + form.span.back());
  return middle > from && middle < to ? middle : 0.5 * (from + to);
}

}  // namespace

Shape triangle_shape(const mesh::Triangles& triangles) {
  Facets facets(triangles);
  const std::vector<Joint> joints = classify_edges(facets);
  const std::vector<Arc> arcs = edge_arcs(facets, joints);
  Shape shape{.bodies = facets.bodies};
  for (int f = 0; f < int(facets.corners.size()); ++f) {
    std::array<Arc, 3> sides;
    for (int k = 0; k < 3; ++k) {
      const int e = facets.edge(f, k);
      sides[k] = facets.network.edges[e].ends[0] == facets.corners[f][k] ? arcs[e] : arcs[e].reversed();
    }
    shape.sheets.push_back(Sheet::from_outline(sides));
  }
  for (std::size_t e = 0; e < arcs.size(); ++e) {
    if (joints[e] == Joint::sharp) shape.edges.push_back(arcs[e]);
  }
  return shape;
}

Shape cut_shape(const mesh::Triangles& triangles, const mesh::GridForm& form) {
  Facets facets(triangles);
  if (facets.corners.empty()) throw InputError("The surface has no triangle with an area.");
  const int span = form.span_axis;
  const double level = cut_level(facets.points, form);
  const auto above = [&](int point) { return facets.points[point][span] > level; };

  // Each cut edge gives a point, and each cut triangle a step from one to the next.
  const auto& edges = facets.network.edges;
  std::vector<Point> points(edges.size());
  std::vector<int> next(edges.size(), -1), previous(edges.size(), -1), bodies(edges.size());
  for (int f = 0; f < int(facets.corners.size()); ++f) {
    std::array<int, 2> cut{-1, -1};
    for (int k = 0; k < 3; ++k) {
      const int from = facets.corners[f][k], to = facets.corners[f][(k + 1) % 3];
      if (above(from) == above(to)) continue;
      const Point a = facets.points[above(to) ? from : to], b = facets.points[above(to) ? to : from];
      const Point p = a + (level - a[span]) / (b[span] - a[span]) * (b - a);
      points[cut[above(to)] = facets.edge(f, k)] = {p[span == 0 ? 1 : 0], p[span == 2 ? 1 : 2]};
    }
    if (cut[0] < 0) continue;
    next[cut[0]] = cut[1];
    previous[cut[1]] = cut[0];
    bodies[cut[0]] = facets.bodies[f];
  }
  // The diagonal of a flat strip meets the plane on a chord of the true curve, not on the curve.
  const auto is_diagonal = [&](int e) {
    const auto along_span = [&](int f) { return std::abs(normalized(facets.area(f))[span]) < 1e-6; };
    const Point direction = facets.points[edges[e].ends[1]] - facets.points[edges[e].ends[0]];
    const double step = norm(points[next[e]] - points[previous[e]]);
    return std::ranges::all_of(edges[e].faces, along_span) &&
           std::hypot(direction[(span + 1) % 3], direction[(span + 2) % 3]) > 1e-3 * step;
  };
  for (int e = 0; e < int(edges.size()); ++e) {
    if (next[e] < 0 || previous[e] < 0 || (points[e] != points[next[e]] && !is_diagonal(e))) continue;
    next[previous[e]] = next[e];
    previous[next[e]] = previous[e];
    next[e] = -1;
  }

  Shape shape{.dim = 2};
  Network network;
  for (int e = 0; e < int(edges.size()); ++e) {
    if (next[e] < 0) continue;
    network.edges.push_back({{e, next[e]}});
    shape.bodies.push_back(bodies[e]);
  }
  if (network.edges.empty()) throw InputError("The surface does not cross the plane of the 2D grid.");
  network.link_pairs(points.size());
  shape.arcs = network.fit(points);
  shape.arc_errors = network.fit(points, fit_errors);
  shape.edges = network.corners(shape.arcs);
  return shape;
}

}  // namespace inlay::geometry
