#include <inlay/mesh/support/multilinear.hpp>

#include <algorithm>

namespace inlay::mesh {
namespace {

double largest(const Point& p) { return std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)}); }

}  // namespace

Point Multilinear::position(const Point& f) const {
  const auto& t = terms_;
  return t[0] +
         (f.x * t[1] + f.y * (t[2] + f.x * t[3]) + f.z * (t[4] + f.x * t[5] + f.y * (t[6] + f.x * t[7])));
}

Multilinear::Inverse Multilinear::invert(const Point& point, const Point& lo, const Point& hi,
                                         double tolerance) const {
  constexpr int most_iterations = 20;
  const auto& t = terms_;
  const Point origin = t[0] - point;
  Point at{0.5, 0.5, 0.5}, estimate = at;
  double first_volume = 0;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Point twist = t[3] + at.z * t[7], side = t[2] + at.z * t[6];
    const Point du = t[1] + at.z * t[5] + at.y * twist, dv = side + at.x * twist;
    const Point dw = t[4] + at.x * t[5] + at.y * (t[6] + at.x * t[7]);
    const Point miss = origin + at.x * du + at.y * side + at.z * t[4];
    const Point vw = cross(dv, dw);
    const double volume = dot(du, vw);
    if (iteration == 0) first_volume = volume;
    // The map is singular where corners coincide, as they do where three blocks meet.
    if (!(volume * first_volume > 1e-9 * first_volume * first_volume)) break;
    const Point turned = cross(du, miss);
    estimate = at - (1 / volume) * Point{dot(miss, vw), dot(dw, turned), -dot(dv, turned)};
    const Point next{std::clamp(estimate.x, lo.x, hi.x), std::clamp(estimate.y, lo.y, hi.y),
                     std::clamp(estimate.z, lo.z, hi.z)};
    if (largest(next - at) < tolerance) return {estimate, true};
    at = next;
  }
  return {estimate, false};
}

}  // namespace inlay::mesh
