#pragma once

#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/geometry/surface.hpp>

namespace inlay::geometry {

/// Half of a wing, whose root is `section` in the plane z = 0. The tip is rounded beyond the
/// semi-span.
struct Wing {
  Section section = naca_section("0012");
  double semi_span = 1.5;     ///< In root chords.
  double taper = 0.56;        ///< The tip's chord over the root's.
  double sweep_degrees = 30;  ///< Of the leading edge; of the quarter-chord line if it is `elliptic`.
  /// Whether the chord falls to the tip's as in an ellipse, and not linearly.
  bool elliptic = false;

  /// The planform area of this half, without the rounded tip.
  double area() const;
};

struct WingGridOptions {
  AirfoilGridOptions section{64, 24, 30};  ///< The count around must be even.
  int spanwise = 16;
};

/// Two connected blocks from the wall to the far field, on a symmetry plane at z = 0. Throws `InputError` for
/// bad options, and `RunError` that names the first folded cell, if there is one.
mesh::Grid wing_grid(const Wing& wing, const WingGridOptions& options = {});

/// The wing's true shape, to about 1e-6 of its root chord.
Surface wing_surface(const Wing& wing);

/// An overset grid of the wing through an ellipsoid 4 root chords long and 1.2 wide: a grid round each, a
/// collar with a wall on both, and a Cartesian background. The options count the cells of the collar. The
/// wing has as many, but more along a semi-span over 1.5.
mesh::Grid wing_body_grid(const Wing& wing, const WingGridOptions& options);

/// An overset grid of the wing on a symmetry plane, an ellipsoidal store under it whose wall family is
/// "store", and a background that is fine enough for the store to drop by a root chord.
mesh::Grid wing_store_grid(const Wing& wing, const WingGridOptions& options);

}  // namespace inlay::geometry
