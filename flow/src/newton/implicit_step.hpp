#pragma once

#include <inlay/linalg/krylov.hpp>

#include "newton/lift_equation.hpp"
#include "newton/preconditioner.hpp"
#include "rotation/wake_clock.hpp"

namespace inlay::flow {

/// Steps of implicit Euler in pseudo-time, (V / dt) dU + R(q + dq) = 0, each by one Newton-Krylov iteration.
/// Residuals are scaled by the cells' perimeters. Collective.
class ImplicitStep {
 public:
  /// Residual norms of a trial state.
  struct Trial {
    double steady = 0, unsteady = 0;  ///< Without and with the time derivative.
    double limited = 0;               ///< The share of cells that moved less than they were asked to.
  };

  /// Accepted steps change `q`, and with a `lift` equation, the incidence.
  ImplicitStep(Operator& equations, std::vector<double>& q, const std::string& petsc_options,
               std::optional<LiftEquation> lift = {});

  /// Sets the operator to the accepted state, and returns the norm of its residual.
  double restore();
  /// The same at first. An interpolated state can be so rough that a ghost has no speed of sound; it is then
  /// drawn towards the free stream.
  double start();

  /// Solves for the step with that CFL number, with the old preconditioner unless `refresh` or it fails.
  linalg::Krylov::Result solve(double cfl, double tolerance, bool refresh);
  /// Makes the linear solver stronger if that result calls for it. Returns whether it did.
  bool strengthen(const linalg::Krylov::Result& linear, bool stalled);
  /// Sets the operator to the state after that share of the step.
  Trial try_step(double length);
  /// Each cell's part of the square of the last trial's unsteady norm.
  const std::vector<double>& misfits() const { return misfits_; }
  /// Lets `relax`, which must not communicate, change the trial states of this rank's `cells`. Their time
  /// derivative then no longer counts.
  Trial amend(const std::vector<int>& cells, const std::function<void(std::vector<double>&)>& relax);
  /// Cuts the next time steps of the cells that the last solution, at that CFL number, would change by too
  /// much, and of their neighbours. Those of calm cells grow back. Call it before `accept`.
  void adjust_local_steps(double cfl);
  void accept();
  /// Whether the incidence, if it is an unknown, has run past the largest lift.
  bool is_past_stall() const { return lift_ && lift_->is_past_stall(); }
  /// Whether the step all but undoes the last accepted one, as where Newton's method jumps to and fro over a
  /// kink.
  bool reverses() const;

  /// The CFL number that the preconditioner was made for.
  double factored_cfl() const { return factored_cfl_; }
  Preconditioner& preconditioner() { return preconditioner_; }

 private:
  const double* state(int cell) const { return &q_[std::size_t(cell) * width_]; }
  double evaluate(const std::vector<double>& q);
  void add_time_blocks(linalg::BlockMatrix& matrix) const;
  void precondition(std::span<const double> rhs, std::span<double> x);
  linalg::Krylov::Result solve_linear(double tolerance, int most_iterations);
  void multiply(std::span<const double> dq, std::span<double> out);
  template <int Dim, int Width>
  void add_time_term(std::span<const double> dq, std::span<const double> product, std::span<double> out);
  Trial measure_trial(const std::vector<int>& steady_cells);

  Operator& equations_;
  int dim_, width_;
  std::vector<double>& q_;
  std::optional<LiftEquation> lift_;
  std::vector<double> trial_, residual_, change_, last_change_, misfits_;
  std::vector<double> speeds_;  // Volume over time step and perimeter.
  std::vector<double> cfl_caps_;
  std::optional<WakeClock> wake_clock_;
  double limited_ = 0, factored_cfl_ = 0;
  Preconditioner preconditioner_;
  linalg::Krylov krylov_;
};

}  // namespace inlay::flow
