#pragma once

#include <span>

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

/// The longest pseudo-time step of any cell about a rotor.
///
/// The wake takes many turns to form, and meanwhile leaves too small a residual to hold the CFL number down.
/// Newton's method, from air that is still at rest, would then overshoot its speed many times over. So all
/// cells share a bound of one turn, which grows as the wake settles.
class WakeClock {
 public:
  explicit WakeClock(const Operator& equations);

  /// A cell's volume over its perimeter and that time step.
  double speed(int cell) const { return sizes_[cell] / step_; }
  /// Takes note of an accepted step. Collective.
  void advance(std::span<const double> before, std::span<const double> after);

 private:
  const Operator& equations_;
  std::vector<double> sizes_;  // Volume over perimeter.
  double shortest_, step_;
};

}  // namespace inlay::flow
