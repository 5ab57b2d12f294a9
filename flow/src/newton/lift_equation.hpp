#pragma once

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

/// The lift per radian that thin-airfoil theory gives the walls' planform. It only sets scales. Collective.
double nominal_lift_slope(const Operator& equations);

/// CL = target as one more equation of a pseudo-time step, with the incidence as one more unknown. Both stand
/// last in each rank's vectors, weighted so that a norm counts them once. Collective.
class LiftEquation {
 public:
  /// `reference` is the free stream's residual. A lift that needs a turn of one radian counts as much.
  LiftEquation(Operator& equations, double target, double reference);

  /// Sets the operator to the incidence of the accepted state, or to that of a step which turns it so far.
  void set_turn(double radians) { equations_.set_alpha(alpha_ + (turn_ = radians) / degree); }
  /// Keeps the step that was last set, whose flow's residual has been computed.
  void accept();
  /// Whether the lift has stopped following the incidence. Further steps would only lead deeper into stall.
  bool is_past_stall() const { return past_stall_; }
  /// This rank's entry, once the flow's residual has been computed.
  double residual() const;
  /// The same with the incidence's time derivative, in the step that was last set.
  double unsteady(double residual) const { return residual + weight_ * inertia_ * turn_; }

  /// Prepares the next three for a step with that CFL number from the operator's state.
  void linearize(double cfl);
  /// Completes `out`, the product of the flow's Jacobian with the states of `change`, just after the
  /// operator has computed that.
  void complete_product(std::span<const double> change, std::span<double> out) const;
  /// Guesses the turn, the last entry of `x`, that `rhs` asks for, and returns the flow's part of `rhs` that
  /// is then left.
  std::span<const double> eliminate(std::span<const double> rhs, std::span<double> x);
  /// Makes the ranks agree on the turn of a solved step, and shortens a step that turns too far.
  void limit(std::span<double> change) const;

 private:
  Operator& equations_;
  double target_, nominal_slope_, weight_;
  double alpha_, turn_ = 0;
  double direct_slope_ = 0;  // Of the lift at a fixed state.
  double inertia_ = 0;       // The lift per radian that the time derivative adds.
  double judged_alpha_;      // Where the lift's answer to the incidence was last judged.
  double least_lift_ = HUGE_VAL, most_lift_ = -HUGE_VAL;  // Since then.
  bool past_stall_ = false;
  std::vector<double> by_alpha_, remainder_;
};

}  // namespace inlay::flow
