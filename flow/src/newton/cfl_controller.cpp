#include "newton/cfl_controller.hpp"

#include <algorithm>
#include <cmath>

namespace inlay::flow {

void CflController::slow_down(double factor) { cfl_ = std::min(cfl_, felt_cfl) / factor; }

void CflController::rejected() {
  slow_down(10);
  settled_ = converging_ = false;
  note_linear_solver(false);
}

void CflController::unsolved() {
  settled_ = converging_ = false;
  note_linear_solver(true);
}

void CflController::accepted(const Step& step) {
  const bool whole = step.length == 1, limited = step.limited > 0;
  // Cells with shorter steps of their own no longer show in the ratio. An impulsive start limits many anyway.
  const bool many_limited = step.limited > 0.005 && cfl_ > 100;
  settled_ = step.length >= 0.5 && step.linear.iterations <= (cfl_ >= 1e3 ? 8 : 2);
  converging_ = whole && !limited && step.ratio < 0.3;
  note_linear_solver(!limited && step.linear.drop > 0.3 && std::abs(step.ratio - step.linear.drop) < 0.1);
  if (step.linear.drop > 0.5 || step.length < 0.5) {
    slow_down(3);
  } else if (step.ratio > 1 && !tolerates(step.confined)) {
    slow_down(limited ? 3 : 1.5);
  } else if (many_limited) {
    slow_down(1.5);
  } else if (whole && !(limited && step.ratio > 0.7)) {
    cfl_ = std::min(cfl_ * (limited ? 1.5 : step.ratio < 0.3 ? 8 : 2), 1e12);
  }
  // Where the linear solution's error is all that is left, a better one pays.
  const bool linear = whole && step.ratio < 1.3 * step.linear.drop && cfl_ > 1e5;
  tolerance_ = linear ? std::max(tolerance_ / 5, tight) : loose;
  since_best_ = step.residual < 0.9 * best_ ? 0 : since_best_ + 1;
  if (since_best_ == 0) best_ = step.residual;
  // Long steps that bring no new low throw a separation about. Short ones let it settle as it would in time.
  // In inviscid flow they are a shock's way across fine cells.
  constexpr int patience = 6;
  constexpr double settling_cfl = 300;
  if (viscous_ && since_best_ % patience == patience - 1) cfl_ = std::min(cfl_, settling_cfl);
}

}  // namespace inlay::flow
