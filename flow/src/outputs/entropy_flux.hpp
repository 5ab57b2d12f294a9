#pragma once

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

/// The scheme's inviscid fluxes at an operator's present state, and the entropy drag that they carry. Drag is
/// a coefficient throughout.
class EntropyFlux {
 public:
  explicit EntropyFlux(const Operator& equations) : equations_(equations) {}

  /// From the left cell to the right one, with the dissipation.
  State inviscid_flux(const mesh::InnerFace& face) const;

  /// The drag of a unit flux of mass with the entropy `s`. Oswatitsch's integrand has an infinite slope where
  /// the total pressure falls to the free stream's static pressure, as it does in boundary layers and wakes.
  /// Viscous flow therefore takes its linear part.
  double drag_of(double s) const;

  /// What a unit flux of mass in that state has yet to make, beyond `drag_of`, as its wake mixes out.
  double mixing_drag(const double* state) const;

  /// The drag that `flux` carries through `area`, as a cell with that state sees it: the convected drag, plus
  /// the flux's excess over the state's own in entropy variables (Tadmor 2003). Without that excess, entropy
  /// that dissipation only moves would seem to be destroyed here and made there.
  double drag_seen_from(const double* state, const State& flux, const mesh::Point& area) const;

  /// The mean of what the face's two cells see.
  double drag_through(const mesh::InnerFace& face, const State& flux) const;

  /// The states on both sides. A ghost that is not physical gives way to the left one.
  std::array<const double*, 2> sides(const mesh::InnerFace& face) const;

 private:
  const Operator& equations_;
};

}  // namespace inlay::flow
