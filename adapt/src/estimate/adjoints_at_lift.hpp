#pragma once

#include <inlay/flow/solution.hpp>

namespace inlay::adapt {

/// While it lives, a solution at a target lift has the adjoints of its objectives at that lift.
///
/// An error in the lift moves the incidence, and the objective J with it. So the error that counts is that
/// of J - s CL, with s = (dJ/dalpha) / (dCL/dalpha), whose adjoint is psi_J - s psi_L.
class AdjointsAtLift {
 public:
  /// Does nothing unless `settings` has a target lift. Otherwise it gives that the slopes s, and leaves the
  /// solution without the lift's adjoint.
  AdjointsAtLift(flow::Solution& solution, flow::Settings& settings);
  ~AdjointsAtLift();
  AdjointsAtLift(const AdjointsAtLift&) = delete;
  AdjointsAtLift& operator=(const AdjointsAtLift&) = delete;

 private:
  flow::Solution& solution_;
  std::vector<flow::Adjoint> plain_;
};

}  // namespace inlay::adapt
