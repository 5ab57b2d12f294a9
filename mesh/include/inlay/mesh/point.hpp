#pragma once

#include <cmath>

namespace inlay::mesh {

/// A position or a vector. In 2D, z is zero.
struct Point {
  double x = 0, y = 0, z = 0;

  constexpr double& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr Point& operator+=(const Point& b) { return *this = {x + b.x, y + b.y, z + b.z}; }
  constexpr Point& operator-=(const Point& b) { return *this = {x - b.x, y - b.y, z - b.z}; }
  constexpr bool operator==(const Point&) const = default;
};

constexpr Point operator+(Point a, const Point& b) { return a += b; }
constexpr Point operator-(Point a, const Point& b) { return a -= b; }
constexpr Point operator-(const Point& a) { return {-a.x, -a.y, -a.z}; }
constexpr Point operator*(double s, const Point& a) { return {s * a.x, s * a.y, s * a.z}; }
constexpr Point operator/(const Point& a, double s) { return {a.x / s, a.y / s, a.z / s}; }
constexpr double dot(const Point& a, const Point& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr Point cross(const Point& a, const Point& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }

/// The unit vector along `a`, or zero if `a` is zero.
inline Point normalized(const Point& a) {
  const double length = norm(a);
  return length > 0 ? a / length : Point{};
}

}  // namespace inlay::mesh
