#pragma once

#include <string>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::io {

struct Airfoil {
  std::string title;
  /// Counter-clockwise from the trailing edge: the upper side, then the lower. The last point equals the
  /// first if the trailing edge is closed, and no other is repeated. Percent of chord is scaled to one.
  std::vector<mesh::Point> points;
  std::vector<std::string> notes;  ///< What was inferred, mended or left out.
};

/// Reads a Selig or Lednicer file, or a table with x and y columns. Throws InputError.
Airfoil read_airfoil(const std::string& path);

/// The size of a section. Thickness and gap are over the chord.
struct AirfoilMeasures {
  double chord = 0, thickness = 0, trailing_edge_gap = 0;
};

AirfoilMeasures measure(const Airfoil& airfoil);

}  // namespace inlay::io
