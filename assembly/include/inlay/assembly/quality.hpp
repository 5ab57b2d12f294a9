#pragma once

#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// The lesser over the greater of the receiver's volume and its donors' weighted mean volume: 1 is best.
double donor_quality(const mesh::Grid& grid, const mesh::Receiver& receiver);

struct Quality {
  /// The largest error in interpolating 1 + 2x + 3y + 4z to a receiver's centre, as moved by its wall
  /// correction.
  double linear_error = 0;
  std::int64_t wall_corrected = 0;
  double largest_wall_correction = 0;
  std::int64_t extrapolated = 0;                                        ///< Receivers with a negative weight.
  double worst = 1, mean = 1;                                           ///< Of `donor_quality`.
  std::vector<std::int64_t> histogram = std::vector<std::int64_t>(10);  ///< Of it, in equal bins from 0 to 1.
};

Quality measure_quality(const mesh::Grid& grid, const mesh::Overset& overset);

/// The walls, with overlaps counted once. In 2D, per unit span.
struct WettedSurface {
  double area = 0;
  mesh::Point net_area;  ///< The force of unit pressure: zero on a closed surface.
};

WettedSurface wetted_surface(const mesh::Grid& grid, const mesh::Overset& overset);

inline double wetted_area(const mesh::Grid& grid, const mesh::Overset& overset) {
  return wetted_surface(grid, overset).area;
}

}  // namespace inlay::assembly
