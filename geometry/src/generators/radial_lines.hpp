#pragma once

#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/spacing.hpp>

#include "generators/conformal_map.hpp"

namespace inlay::geometry {

/// Throws `InputError` unless the options are sound for a grid that needs that many cells and chords.
void check_options(const AirfoilGridOptions& options, int least_around, double least_distance);

/// A grid line from the wall outward, by a coordinate that starts at zero.
using Line = std::function<mesh::Point(double)>;

using Spacing = std::vector<double> (*)(int cells, double length, double first);

/// The nodes of `line` at the `inviscid` coordinates, or as many from a `first` height if that is positive.
std::vector<mesh::Point> line_nodes(const Line& line, const mesh::Point& foot,
                                    const std::vector<double>& inviscid, double first,
                                    Spacing spacing = boundary_layer_spacing);

/// The lines of an O-grid that run from the wall outward, at any angle of the conformal map.
class RadialLines {
 public:
  /// The image of a circle keeps the grid orthogonal, but a small one passes close to the nose and the tail.
  /// An equidistant rim suits an overset boundary, and viscous cells stop growing before it.
  enum class Rim { circle, equidistant };

  RadialLines(const Section& section, const AirfoilGridOptions& options, Rim rim = Rim::circle);

  const ConformalMap& map() const { return map_; }
  std::vector<mesh::Point> at(double theta) const;

 private:
  ConformalMap map_;
  std::vector<double> rhos_;
  double first_, reach_;
  Rim rim_;
};

}  // namespace inlay::geometry
