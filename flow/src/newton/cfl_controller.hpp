#pragma once

#include <inlay/linalg/krylov.hpp>

namespace inlay::flow {

/// Above this CFL number, the time term hardly changes a step.
inline constexpr double felt_cfl = 1e6;

/// Chooses each pseudo-time step, and how well to solve it, from how the last ones went.
class CflController {
 public:
  struct Step {
    linalg::Krylov::Result linear;
    double length = 1;      ///< The share of Newton's step that was taken.
    double limited = 0;     ///< The share of cells that took less.
    bool confined = false;  ///< Whether what Newton's method missed lies in a few cells.
    double ratio = 1;       ///< The implicit step's residual norm, after over before.
    double residual = 0;    ///< The steady residual's norm after it.
  };

  CflController(double residual, double cfl, bool viscous) : cfl_(cfl), best_(residual), viscous_(viscous) {}

  double cfl() const { return cfl_; }
  /// For the linear solution.
  double tolerance() const { return tolerance_; }
  /// How much a step may raise the residual. A shock crosses cells far sooner if it may, but Newton's method
  /// can then also go round in circles; so it may only while new lows keep coming.
  double allowed_growth(bool confined) const { return tolerates(confined) ? 10 : since_best_ < 4 ? 3 : 1; }
  /// Whether the Jacobian now changes so little that a costly preconditioner is worth trying again.
  bool settled() const { return settled_; }
  /// Whether it changes so little that even a cheap one is.
  bool converging() const { return converging_; }
  bool hopeless(int patience) const { return cfl_ < 1e-3 || since_best_ > patience; }
  /// Whether the linear solver, and not the flow, has lately been holding the residual up.
  bool held_by_linear_solver() const { return held_ > 0.3; }

  void accepted(const Step& step);
  void rejected();
  /// The linear solution was too poor to try.
  void unsolved();
  /// The equations have changed, and this is their residual.
  void restart(double residual) { best_ = residual, since_best_ = 0; }

 private:
  static constexpr double loose = 0.1, tight = 0.01;

  /// A shock that must cross many fine cells raises the residual in those, step after step.
  bool tolerates(bool confined) const { return confined && since_best_ < 15; }
  void slow_down(double factor);
  void note_linear_solver(bool held) { held_ += 0.1 * ((held ? 1 : 0) - held_); }

  double cfl_, best_;
  bool viscous_;
  double tolerance_ = loose;
  double held_ = 0;  // A running mean.
  int since_best_ = 0;
  bool settled_ = false, converging_ = false;
};

}  // namespace inlay::flow
