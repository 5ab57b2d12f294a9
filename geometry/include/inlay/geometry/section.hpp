#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::geometry {

/// A closed curve in the x-y plane, smooth between its corners.
struct Section {
  std::string name;
  /// The point at s in [-1, 1], clockwise: from the trailing edge along the lower side to the nose, and back
  /// along the upper side. Both ends give the same point, which on a blunt section is the middle of the base.
  std::function<mesh::Point(double)> at;
  double nose = 0;              ///< The parameter of the leading edge.
  std::vector<double> corners;  ///< Rising parameters of the corners, other than one at the ends.
  bool symmetric = false;       ///< Whether `at(-s)` is the mirror image of `at(s)` in y = 0.
  std::string note;             ///< What was changed in a file's shape, for the user. Usually empty.
  /// For a fit through points, the estimated way from `at(s)` to the shape that they were taken from.
  std::function<mesh::Point(double)> fit_error;

  double chord() const { return norm(at(1) - at(nose)); }
};

/// A NACA four-digit section such as "2412", with the last coefficient -0.1036 so that it closes at x = 1.
Section naca_section(std::string_view digits);

/// The standard NACA 0012, extended to close at x = 1.0089304114 (Vassberg and Jameson 2010).
Section vassberg_jameson_section();

/// The NACA 0012 of NASA's turbulent validation case: the section above, scaled to a chord of one.
Section nasa_naca0012_section();

/// The ONERA M6 wing's section with NASA's sharp trailing edge, at a chord of one. It is a smooth fit,
/// within 1.5e-5 of the published points.
Section onera_m6_section();

/// The Karman-Trefftz image of the circle through (1, 0) about (-thickness, camber), scaled and moved along
/// x so that the trailing edge is at (1, 0) and the image of the circle's other crossing of the axis at zero.
struct KarmanTrefftz {
  double thickness = 0.08, camber = 0.04;
  double trailing_edge_degrees = 10;  ///< Zero gives Joukowski's cusp.

  Section section() const;
  /// The lift coefficient in incompressible potential flow, for a reference length of one.
  double exact_lift(double alpha_degrees) const;
};

/// The section with that name, in any case: "naca" and four digits, "vassberg-jameson", "nasa-naca0012",
/// "onera-m6" or "karman-trefftz". Returns nothing for other names, which may be files.
std::optional<Section> named_section(std::string_view name);

/// What to do with a gap between the first and last points of an airfoil.
enum class TrailingEdge {
  automatic,  ///< `sharp` for a gap under 1% of the chord, else `blunt`.
  sharp,      ///< Thin the section toward its tail until the gap closes, and say so in the note.
  blunt       ///< Close the gap with a straight base.
};

/// A cubic spline through `points`, which run from the trailing edge round the nose and back, either way.
/// Keeps corners and skips repeated points. Throws `InputError` if they do not outline a section.
Section spline_section(std::span<const mesh::Point> points, std::string name,
                       TrailingEdge trailing_edge = TrailingEdge::automatic);

/// `section` scaled about the origin, turned about it clockwise (trailing edge down), then moved.
Section placed(const Section& section, double scale, double degrees, const mesh::Point& offset);

}  // namespace inlay::geometry
