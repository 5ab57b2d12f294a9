#pragma once

#include <complex>
#include <vector>

#include <inlay/geometry/section.hpp>

namespace inlay::geometry {

/// Maps the outside of the unit circle, exp(rho + i theta), conformally to the outside of a section.
/// A Karman-Trefftz map opens the section into a near circle, and Theodorsen's series makes that a circle.
/// Theta runs clockwise, from 0 at the trailing edge to 2 pi.
class ConformalMap {
 public:
  /// Throws `InputError` for a shape too far from an airfoil or an oval.
  explicit ConformalMap(Section section);

  /// The place on the wall at which a grid line starts.
  struct Foot {
    mesh::Point point;  ///< Exactly on the section.
    double misfit = 0;  ///< What the cut-off series lacks there.
  };
  Foot foot(double theta) const;

  /// The image of a point of a line that starts at a foot with that `misfit`.
  mesh::Point at(double rho, double theta, double misfit = 0) const;

  /// The thetas of the section's corners.
  std::vector<double> corner_angles() const;

  /// The rho of the circle whose image lies that far from the wall on average.
  double rho_at_distance(double distance) const;

 private:
  using Complex = std::complex<double>;

  /// A point of the section's outline, and its polar angle on the near circle.
  struct Sample {
    double s = 0, branch = 0, angle = 0;
  };

  void place_singular_points();
  void open_section();
  void fit_series();
  Complex near_circle(double s, double branch) const;
  Complex log_near_circle(double s) const;
  double parameter_at(double angle) const;
  Complex series(double rho, double theta) const;

  Section section_;
  Complex tail_, nose_, centre_;
  double exponent_ = 2;
  std::vector<Sample> samples_;
  std::vector<Complex> coefficients_;
};

}  // namespace inlay::geometry
