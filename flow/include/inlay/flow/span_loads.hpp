#pragma once

#include <optional>
#include <span>
#include <vector>

#include <inlay/flow/settings.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::flow {

/// Where a wing lies along the axis that is neither the stream's nor the lift's.
struct Span {
  int axis = 2;
  double root = 0, tip = 1;  ///< Either may be the larger.

  double length() const { return std::abs(tip - root); }
  /// The coordinate at the share `eta` of the semi-span, and the reverse.
  double position(double eta) const { return root + eta * (tip - root); }
  double eta(double position) const { return (position - root) / (tip - root); }
};

/// The load on the walls between two planes across the span.
struct Strip {
  double position = 0, width = 0;  ///< Of its middle, along the span; and its extent.
  double chord = 0;                ///< The walls' extent along x, at its middle.
  /// The parts of the coefficients that act on it, per unit span. `cd_friction` is a part of `cd`.
  double cl = 0, cd = 0, cd_friction = 0;
};

/// The cut of the walls by one plane across the span.
struct Station {
  struct Sample {
    mesh::Point point;
    double cp = 0, cf = 0;  ///< `cf` is the size of the shear, with the sign of its part along x.
  };
  double eta = 0;
  double leading_edge = 0, chord = 0;  ///< The least x of the cut, and its extent along x.
  /// One sample for each wall face, in order along the wall. A closed line ends with its first again.
  std::vector<std::vector<Sample>> lines;
};

struct SpanLoads {
  Span span;
  double reference_area = 1;
  std::vector<Strip> strips;  ///< From the root to the tip, or from tip to tip.
  std::vector<Station> stations;
};

/// Of the walls that count in the forces, on a 3D grid; nothing if there are none. `stations` are shares of
/// the semi-span. Collective; every rank gets the same.
std::optional<SpanLoads> measure_span_loads(const mesh::Comm& comm, const mesh::Grid& grid,
                                            const mesh::Overset& overset, const Settings& settings,
                                            const mesh::Field& state, std::span<const double> stations);

}  // namespace inlay::flow
