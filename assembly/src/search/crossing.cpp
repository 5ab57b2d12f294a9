#include "search/crossing.hpp"

#include <numbers>

namespace inlay::assembly {
namespace {

constexpr double margin = 1e-9;

bool in_unit_range(double value) { return value >= -margin && value <= 1 + margin; }

}  // namespace

std::optional<Crossing> cross_triangle(const Segment& segment, const Point& a, const Point& b,
                                       const Point& c) {
  const Point ab = b - a, ac = c - a, normal = cross(ab, ac), start = segment.from - a;
  const double rate = dot(segment.along, normal);
  if (rate == 0) return std::nullopt;
  const double t = -dot(start, normal) / rate;
  if (!in_unit_range(t)) return std::nullopt;
  const Point swept = cross(segment.along, start);
  const double u = dot(ac, swept) / rate, v = -dot(ab, swept) / rate;
  if (u < -margin || v < -margin || u + v > 1 + margin) return std::nullopt;
  return Crossing{t, rate > 0};
}

std::optional<Crossing> cross_edge(const Segment& segment, const Point& a, const Point& b) {
  const Point ab = b - a, start = segment.from - a;
  const double rate = cross(ab, segment.along).z;
  if (rate == 0) return std::nullopt;
  const double t = cross(start, ab).z / rate;
  if (!in_unit_range(t) || !in_unit_range(cross(start, segment.along).z / rate)) return std::nullopt;
  return Crossing{t, rate > 0};
}

Point nearest_on_edge(const Point& point, const Point& a, const Point& b) {
  const Point ab = b - a;
  const double square = dot(ab, ab);
  return a + (square > 0 ? std::clamp(dot(point - a, ab) / square, 0.0, 1.0) : 0) * ab;
}

double distance_to_edge(const Point& point, const Point& a, const Point& b) {
  return norm(point - nearest_on_edge(point, a, b));
}

double distance_to_triangle(const Point& point, const Point& a, const Point& b, const Point& c) {
  const Point normal = cross(b - a, c - a);
  const auto within = [&](const Point& p, const Point& q) {
    return dot(cross(q - p, point - p), normal) > 0;
  };
  if (within(a, b) && within(b, c) && within(c, a)) return std::abs(dot(point - a, normal)) / norm(normal);
  return std::min(
      {distance_to_edge(point, a, b), distance_to_edge(point, b, c), distance_to_edge(point, c, a)});
}

Point ray_direction(int n, int dim) {
  // Opposite pairs, turned by the golden angle and raised by another irrational step.
  const int pair = n / 2 + 1;
  const double angle = 2 * std::numbers::pi * std::numbers::phi * pair;
  const double z = dim == 3 ? std::fmod(pair * std::numbers::sqrt2, 1.0) : 0;
  const double radius = std::sqrt(1 - z * z);
  return (n % 2 == 0 ? 1 : -1) * Point{radius * std::cos(angle), radius * std::sin(angle), z};
}

}  // namespace inlay::assembly
