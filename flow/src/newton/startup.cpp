#include "newton/startup.hpp"

namespace inlay::flow {

void Startup::apply(Operator& equations) const { equations.set_aids({dissipation_, std::min(lag_, 1.0)}); }

bool Startup::shed(const CflController::Step& step, double cfl) {
  // Shorter time steps go well whatever the state, and do not yet move a boundary layer.
  constexpr double telling_cfl = 1e3;
  constexpr double negligible_dissipation = 0.004, negligible_lag = 0.05;
  if (cfl <= telling_cfl || step.limited > 0) return false;
  lag_ = lag_ / 2 < negligible_lag ? 0 : lag_ / 2;
  if (over() || step.length < 1 || step.ratio >= 0.6) return false;
  dissipation_ = kept_ * dissipation_ < negligible_dissipation ? 0 : kept_ * dissipation_;
  return true;
}

}  // namespace inlay::flow
