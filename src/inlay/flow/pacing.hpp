#pragma once

#include <inlay/flow/krylov.hpp>

namespace inlay::flow {

/// Chooses each pseudo-time step, and how well to solve it, from how the last ones went.
class Pacing {
 public:
  struct Step {
    Krylov::Result linear;
    double length = 1;     ///< The share of Newton's step that was taken.
    bool limited = false;  ///< Whether some cell took less.
    double ratio = 1;      ///< The implicit step's residual norm, after over before.
    double residual = 0;   ///< The steady residual's norm after it.
  };

  Pacing(double residual, double cfl) : cfl_(cfl), best_(residual) {}

  double cfl() const { return cfl_; }
  /// For the linear solution.
  double tolerance() const { return tolerance_; }
  /// How much a step may raise the residual. A shock crosses cells far sooner if it may, but Newton's method
  /// can then also go round in circles; so it may only while new lows keep coming.
  double allowed_growth() const { return since_best_ < 4 ? 3 : 1; }
  /// Whether the Jacobian now changes so little that a costly preconditioner is worth keeping.
  bool settled() const { return settled_; }
  bool hopeless() const { return cfl_ < 1e-3 || since_best_ > 50; }

  void accepted(const Step& step);
  void rejected();
  void unsettle() { settled_ = false; }

 private:
  static constexpr double loose = 0.1, tight = 0.01;

  void slow_down(double factor);

  double cfl_, best_;
  double tolerance_ = loose;
  int since_best_ = 0;
  bool settled_ = false;
};

}  // namespace inlay::flow
