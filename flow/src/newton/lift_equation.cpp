#include "newton/lift_equation.hpp"

#include "newton/norms.hpp"

namespace inlay::flow {
namespace {

/// What one step asks for at most. Shocks and separation do not follow a longer turn linearly.
constexpr double longest_turn = 3 * degree;

/// A turn comes in by the far field, and a step carries it about as many cells as its CFL number. Below this
/// one the lift hardly answers, so the incidence must wait.
constexpr double answering_cfl = 300;

}  // namespace

double nominal_lift_slope(const Operator& equations) {
  const Settings& settings = equations.settings();
  const mesh::Composite& composite = equations.slots().composite();
  double both_sides = 0;
  for (const Border& wall : chosen_walls(composite, settings, equations.borders()))
    both_sides += std::abs(composite.wall_share(wall.face.stored, wall.face.face).area[settings.lift_axis]);
  both_sides = equations.comm().sum(both_sides);
  return std::numbers::pi * (both_sides > 0 ? both_sides / settings.reference_area : 2);
}

LiftEquation::LiftEquation(Operator& equations, double target, double reference)
    : equations_(equations),
      target_(target),
      nominal_slope_(nominal_lift_slope(equations)),
      weight_(reference / nominal_slope_ / std::sqrt(equations.comm().size())),
      alpha_(equations.settings().alpha),
      judged_alpha_(alpha_),
      by_alpha_(equations.size()),
      remainder_(equations.size()) {}

void LiftEquation::accept() {
  constexpr double least_slope = 0.05;  // Of the nominal one. A slender wing has a few times as much.
  alpha_ += turn_ / degree;
  const double lift = equations_.output(Objective::lift), turn = (alpha_ - judged_alpha_) * degree;
  if (std::abs(turn) >= longest_turn && least_lift_ <= most_lift_) {
    // A flow that is still starting up may have lost lift on the way, before it gained it.
    past_stall_ = (lift - (turn > 0 ? least_lift_ : most_lift_)) / turn < least_slope * nominal_slope_;
    judged_alpha_ = alpha_;
    least_lift_ = most_lift_ = lift;
  }
  least_lift_ = std::min(least_lift_, lift);
  most_lift_ = std::max(most_lift_, lift);
}

double LiftEquation::residual() const { return weight_ * (equations_.output(Objective::lift) - target_); }

void LiftEquation::linearize(double cfl) {
  const double wanted = std::abs(residual()) / (weight_ * nominal_slope_);
  inertia_ = nominal_slope_ * std::max(answering_cfl / cfl, wanted / longest_turn - 1);
  scale_rows(equations_, equations_.alpha_tangent(), by_alpha_);
  direct_slope_ = equations_.lift_tangent() + equations_.turning(Objective::lift);
}

void LiftEquation::complete_product(std::span<const double> change, std::span<double> out) const {
  const double turn = change.back();
  for (std::size_t n = 0; n < by_alpha_.size(); ++n) out[n] += turn * by_alpha_[n];
  out.back() = weight_ * (equations_.lift_tangent() + (direct_slope_ + inertia_) * turn);
}

std::span<const double> LiftEquation::eliminate(std::span<const double> rhs, std::span<double> x) {
  const double turn = x.back() = rhs.back() / (weight_ * (nominal_slope_ + inertia_));
  for (std::size_t n = 0; n < by_alpha_.size(); ++n) remainder_[n] = rhs[n] - turn * by_alpha_[n];
  return remainder_;
}

void LiftEquation::limit(std::span<double> change) const {
  change.back() = equations_.comm().max(change.back());
  const double excess = std::abs(change.back()) / (1.5 * longest_turn);
  if (excess <= 1) return;
  for (double& entry : change) entry /= excess;
}

}  // namespace inlay::flow
