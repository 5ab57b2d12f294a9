#include "search/elements.hpp"

#include <inlay/mesh/support/multilinear.hpp>

namespace inlay::assembly {
namespace {

using mesh::Shape;
using Weights = std::array<double, 8>;

/// Solves for the multiples of three vectors that add up to `r`.
Point solve(const Point& u, const Point& v, const Point& w, const Point& r) {
  return Point{dot(r, cross(v, w)), dot(r, cross(w, u)), dot(r, cross(u, v))} / dot(u, cross(v, w));
}

Weights in_simplex(const Element& element, const Point& point) {
  const auto& p = element.corners;
  const bool flat = element.shape == Shape::triangle;
  const Point r = solve(p[1] - p[0], p[2] - p[0], flat ? Point{0, 0, 1} : p[3] - p[0], point - p[0]);
  return {1 - r.x - r.y - r.z, r.x, r.y, r.z};
}

/// Newton's method for the map a + x u + y v + z w + bend(x, y, z), where `bend` returns its value and its
/// three derivatives. Iterates are kept in the element by `clamp`; outside, the result is a linear estimate.
template <class Bend, class Clamp>
Point invert(const std::array<Point, 4>& linear, Point at, Bend&& bend, Clamp&& clamp, double tolerance) {
  const auto& [a, u, v, w] = linear;
  Point estimate = at;
  for (int iteration = 0; iteration < 30; ++iteration) {
    const std::array<Point, 4> b = bend(at);
    estimate = at - solve(u + b[1], v + b[2], w + b[3], a + at.x * u + at.y * v + at.z * w + b[0]);
    const Point next = clamp(estimate);
    if (!(norm(next - at) > tolerance)) break;
    at = next;
  }
  return estimate;
}

Weights in_prism(const Element& element, const Point& point, double tolerance) {
  const auto& p = element.corners;
  const Point u = p[1] - p[0], v = p[2] - p[0], du = p[4] - p[3] - u, dv = p[5] - p[3] - v;
  const auto bend = [&](const Point& r) {
    return std::array{r.z * (r.x * du + r.y * dv), r.z * du, r.z * dv, r.x * du + r.y * dv};
  };
  const auto clamp = [](const Point& r) {
    const double x = std::clamp(r.x, 0.0, 1.0);
    return Point{x, std::clamp(r.y, 0.0, 1 - x), std::clamp(r.z, 0.0, 1.0)};
  };
  const auto [x, y, z] =
      invert({p[0] - point, u, v, p[3] - p[0]}, {1.0 / 3, 1.0 / 3, 0.5}, bend, clamp, tolerance);
  return {(1 - x - y) * (1 - z), x * (1 - z), y * (1 - z), (1 - x - y) * z, x * z, y * z};
}

/// The rational functions, which are linear on the triangles and bilinear on the base.
Weights in_pyramid(const Element& element, const Point& point, double tolerance) {
  const auto& p = element.corners;
  const Point twist = p[0] - p[1] + p[2] - p[3];
  const auto share = [](double x, double z) { return z < 1 ? std::clamp(x / (1 - z), 0.0, 1.0) : 0.5; };
  const auto bend = [&](const Point& r) {
    const double s = share(r.x, r.z), t = share(r.y, r.z);
    return std::array{r.x * t * twist, t * twist, s * twist, s * t * twist};
  };
  const auto clamp = [](const Point& r) {
    const double z = std::clamp(r.z, 0.0, 1.0);
    return Point{std::clamp(r.x, 0.0, 1 - z), std::clamp(r.y, 0.0, 1 - z), z};
  };
  const auto [x, y, z] =
      invert({p[0] - point, p[1] - p[0], p[3] - p[0], p[4] - p[0]}, {0.4, 0.4, 0.2}, bend, clamp, tolerance);
  const double both = share(x, z) * share(y, z) * std::max(1 - z, 0.0);
  return {1 - x - y - z + both, x - both, both, y - both, z};
}

Within in_box(const Element& element, const Point& point, double tolerance) {
  const int dim = facts(element.shape).dim;
  const auto& p = element.corners;
  const mesh::Multilinear map({p[0], p[1], p[3], p[2], p[4], p[5], p[7], p[6]}, dim);
  auto [fraction, converged] = map.invert(point, {0, 0, 0}, {1, 1, 1}, tolerance);
  if (dim == 2) fraction.z = 0;
  Within within{mesh::multilinear_weights(fraction), infinity};
  std::swap(within.weights[2], within.weights[3]);
  std::swap(within.weights[6], within.weights[7]);
  for (int a = 0; a < dim; ++a) {
    const double depth = std::min(fraction[a], 1 - fraction[a]);
    if (depth >= within.depth) continue;
    within.depth = depth;
    within.face = 2 * a + (fraction[a] > 0.5 ? 1 : 0);
  }
  if (!std::isfinite(within.weights[0]) || (!converged && within.depth >= 0)) within.depth = -infinity;
  return within;
}

}  // namespace

Point Element::centre() const {
  Point sum;
  for (const Point& corner : points()) sum += corner;
  return sum / facts(shape).nodes;
}

Bounds Element::bounds() const {
  Bounds result;
  for (const Point& corner : points()) result.add(corner);
  return result;
}

double Element::volume() const {
  const mesh::ShapeFacts& known = facts(shape);
  double sum = 0;
  for (int f = 0; f < known.face_count; ++f) {
    const auto& face = known.faces[f];
    const Point a = corners[face[0]] - corners[0], b = corners[face[1]] - corners[0];
    if (known.dim == 2) {
      sum += 3 * cross(a, b).z;
      continue;
    }
    const Point c = corners[face[2]] - corners[0], d = face[3] < 0 ? a : corners[face[3]] - corners[0];
    sum += 0.25 * dot(a + b + c + d, cross(c - a, d - b));
  }
  return sum / 6;
}

Within locate_within(const Element& element, const Point& point, double tolerance) {
  Within within;
  switch (element.shape) {
    case Shape::triangle:
    case Shape::tetrahedron:
      within.weights = in_simplex(element, point);
      break;
    case Shape::prism:
      within.weights = in_prism(element, point, tolerance);
      break;
    case Shape::pyramid:
      within.weights = in_pyramid(element, point, tolerance);
      break;
    default:
      return in_box(element, point, tolerance);
  }
  if (!std::isfinite(within.weights[0])) return within;
  // The weights of the nodes that are not on a face add up to the natural distance from it.
  const mesh::ShapeFacts& known = facts(element.shape);
  within.depth = infinity;
  for (int f = 0; f < known.face_count; ++f) {
    double depth = 1;
    for (int n = 0; n < known.face_size(f); ++n) depth -= within.weights[known.faces[f][n]];
    if (depth >= within.depth) continue;
    within.depth = depth;
    within.face = f;
  }
  return within;
}

Within locate_roughly(const Element& element, const Point& point) {
  // Newton's error is far less than its last step.
  constexpr double step = 0.02;
  const Within within = locate_within(element, point, step);
  return std::abs(within.depth) > step / 2 ? within : locate_within(element, point);
}

}  // namespace inlay::assembly
