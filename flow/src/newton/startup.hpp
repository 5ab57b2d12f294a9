#pragma once

#include <inlay/flow/operator.hpp>

#include "newton/cfl_controller.hpp"

namespace inlay::flow {

/// Two aids that carry Newton's method through the transient of a poor first state. Both are shed as the
/// steps go well, so the solution does not depend on them.
///
/// - Added dissipation, a second difference, keeps shocks and shear layers wide while they find their places.
/// - A lagged turbulence source leaves production out of the Jacobian. With it, the implicit step is singular
///   whenever the time step is near the time in which turbulence grows, and sends the eddy viscosity
///   anywhere.
class Startup {
 public:
  /// For a state near the solution: the lag alone.
  static Startup warm() { return {0, 1, 0}; }
  /// For the free stream.
  static Startup cold() { return {0.25, 4, 0.5}; }
  /// For a flow that does not settle. The dissipation goes slowly, so that Newton's method can follow the
  /// solution to a steady state that is unstable in time.
  static Startup cautious() { return {0.25, 4, 0.75}; }

  Startup() = default;

  /// Whether the equations are the true ones again.
  bool over() const { return dissipation_ == 0; }
  void apply(Operator& equations) const;
  /// Takes note of a step at that CFL number. Returns whether the residual has changed.
  bool shed(const CflController::Step& step, double cfl);

 private:
  Startup(double dissipation, double lag, double kept) : dissipation_(dissipation), lag_(lag), kept_(kept) {}

  double dissipation_ = 0;  // The second difference's weight. First-order upwind's is 1/2.
  double lag_ = 0;          // The share of the source that lags. Above one, it is whole for more steps.
  double kept_ = 0;         // The share of the dissipation that a good step keeps.
};

}  // namespace inlay::flow
