#include "newton/target_lift.hpp"

#include <inlay/linalg/krylov.hpp>

#include "newton/lift_equation.hpp"

namespace inlay::flow {
namespace {

/// PETSc's own preconditioners are made from the flow's matrix, which has no row for the lift.
bool has_room_for_lift(const Operator& equations, const Controls& controls) {
  return controls.petsc_options.empty() ||
         !linalg::Krylov(equations.comm(), 1, {}, {}, 1, false, "flow_", controls.petsc_options)
              .needs_matrix();
}

/// The secant method over steady states at fixed incidences. It is slower than Newton's, but keeps the best
/// state, and so finds where the lift ends.
class IncidenceSearch {
 public:
  IncidenceSearch(Operator& equations, double target, NewtonResult& counts)
      : equations_(equations), target_(target), counts_(counts) {}

  std::optional<Stall::Cause> run(std::vector<double>& q, Controls controls, bool warm) {
    constexpr int most_trials = 60;
    constexpr double first_reach = 2, least_reach = 0.2, limit = 90;  // Degrees.
    double alpha = equations_.settings().alpha;
    if (const auto stall = solve(q, controls, warm)) return stall;
    controls.near_guess = false;
    double gap = lift_gap(q), slope = degree * nominal_lift_slope(equations_), reach = first_reach;
    const double tolerance = std::max(1e-7, 10 * controls.flow_tolerance * slope / degree);
    Stall::Cause cause = Stall::Cause::lift_peaks;
    for (int n = 0; n < most_trials && std::abs(gap) > tolerance && reach > least_reach; ++n) {
      const double turn = std::clamp(gap / slope, -reach, reach);
      if (!(std::abs(alpha + turn) <= limit)) break;
      std::vector<double> trial = q;
      equations_.set_alpha(alpha + turn);
      const bool steady = !solve(trial, controls, true);
      const double left = steady ? lift_gap(trial) : HUGE_VAL;
      if (steady) slope = (gap - left) / turn;
      if (std::abs(left) < std::abs(gap)) {
        q = std::move(trial), alpha += turn, gap = left;
      } else if (!steady || left * gap > 0) {  // One that only went too far has mended the slope.
        reach = std::abs(turn) / 2;
        cause = steady ? Stall::Cause::lift_peaks : Stall::Cause::lift_unsteady;
      }
    }
    equations_.set_alpha(alpha);
    return std::abs(gap) > tolerance ? std::optional(cause) : std::nullopt;
  }

 private:
  std::optional<Stall::Cause> solve(std::vector<double>& q, const Controls& controls, bool warm) {
    const NewtonResult result = converge(equations_, q, controls, warm);
    counts_.steps += result.steps;
    counts_.linear_iterations += result.linear_iterations;
    return result.stall;
  }

  double lift_gap(const std::vector<double>& q) {
    equations_.set_state(q);
    equations_.residual();
    return target_ - equations_.output(Objective::lift);
  }

  Operator& equations_;
  double target_;
  NewtonResult& counts_;
};

}  // namespace

NewtonResult converge_to_lift(Operator& equations, std::vector<double>& q, const Controls& controls,
                              bool warm, double target) {
  NewtonResult result;
  if (has_room_for_lift(equations, controls)) {
    const double first_alpha = equations.settings().alpha;
    std::vector<double> first = q;
    result = converge(equations, q, controls, warm, target);
    if (!result.stall || result.stall == Stall::Cause::steps || result.stall == Stall::Cause::round_off)
      return result;
    if (controls.is_start) return {Stall::Cause::lift_peaks, result.steps, result.linear_iterations};
    q = std::move(first);
    equations.set_alpha(first_alpha);
  }
  result.stall = IncidenceSearch(equations, target, result).run(q, controls, warm);
  return result;
}

}  // namespace inlay::flow
