#pragma once

#include <inlay/mesh/point.hpp>

namespace inlay::mesh {

/// What a `rotation`, the axis times the angle in radians, adds to a vector.
inline Point turn_of(const Point& vector, const Point& rotation) {
  const Point axis = normalized(rotation);
  const double angle = norm(rotation);
  return std::sin(angle) * cross(axis, vector) + (1 - std::cos(angle)) * cross(axis, cross(axis, vector));
}

inline Point rotated(const Point& vector, const Point& rotation) {
  return rotation == Point{} ? vector : vector + turn_of(vector, rotation);
}

/// The motion by which a grid repeats itself: a rotation about `centre`, then a `shift`. The default is none.
///
/// The periods of one grid commute: all its rotations are by one angle about one axis, either way round, and
/// if it has any, its shifts are along that axis.
struct Period {
  Point centre;
  Point rotation;  ///< The axis times the angle in radians.
  Point shift;

  Point turned(const Point& vector) const { return rotated(vector, rotation); }
  Point operator()(const Point& point) const {
    return rotation == Point{} ? point + shift : point + turn_of(point - centre, rotation) + shift;
  }
  Period inverse() const { return {centre, -rotation, -shift}; }
  /// This one followed by another of the same grid.
  Period then(const Period& next) const {
    return {rotation == Point{} ? next.centre : centre, rotation + next.rotation, shift + next.shift};
  }
  bool operator==(const Period&) const = default;
};

}  // namespace inlay::mesh
