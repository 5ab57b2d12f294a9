#pragma once

#include <inlay/linalg/krylov.hpp>

#include "rotation/ring_basis.hpp"

namespace inlay::flow {

/// A coarse solution for a rotor's slow modes, which goes before multigrid.
///
/// Air that circles the axis in the rotating frame comes back to where it was, so the true Jacobian hardly
/// resists an axisymmetric change. The compact one damps it with the whole speed of that circling, and GMRES
/// is then left with hundreds of tiny eigenvalues. Here the true matrix is projected onto such changes, and
/// solved exactly. Collective.
class RingCorrection {
 public:
  /// `matrix` is that of the Krylov solver, with its rows scaled by the cells' perimeters.
  RingCorrection(const Operator& equations, linalg::LinearMap matrix);
  ~RingCorrection();

  /// Projects the matrix as it is now, which takes about 150 products.
  void update();
  /// Whether it has served long enough for an update to be a small part of the work.
  bool is_worn() const { return uses_ > 250; }
  /// Solves for the rings, and lets `preconditioner` deal with what they leave of `rhs`.
  void apply(const linalg::LinearMap& preconditioner, std::span<const double> rhs, std::span<double> x);

 private:
  struct Factors;

  const Operator& equations_;
  linalg::LinearMap matrix_;
  RingBasis basis_;
  std::unique_ptr<Factors> factors_;  // Null if the projection is singular.
  std::vector<double> amplitudes_, defect_, change_;
  int uses_ = 0;
};

}  // namespace inlay::flow
