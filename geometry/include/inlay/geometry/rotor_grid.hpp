#pragma once

#include <inlay/geometry/wing_grid.hpp>

namespace inlay::geometry {

/// Rectangular blades with rounded ends, which turn about z by the right hand. There is no hub. The defaults
/// are those of Caradonna and Tung (1981), in metres.
struct Rotor {
  Section section = naca_section("0012");
  int blades = 2;
  double radius = 1.143;
  double aspect_ratio = 6;        ///< The radius over the chord.
  double cutout = 1;              ///< From the axis to a blade's root, in chords.
  double collective_degrees = 8;  ///< The pitch about the quarter chord, at three quarters of the radius.
  double twist_degrees = 0;       ///< By how much the pitch at the tip exceeds that at the axis.
  double precone_degrees = 0.5;
  /// Whether to mesh only the half with y > 0, which is then periodic. The number of blades must be even.
  bool half = false;

  double chord() const { return radius / aspect_ratio; }
};

/// Four blocks round each blade, on a Cartesian background that is finest at the blades and in their wake.
/// The options count the cells of one blade, and the background's follow from those around it. Throws
/// `InputError` for bad options, and `RunError` that names the first folded cell, if there is one.
mesh::Grid rotor_grid(const Rotor& rotor, const WingGridOptions& options);

/// The blades' true shape.
Surface rotor_surface(const Rotor& rotor);

}  // namespace inlay::geometry
