#pragma once

#include <cmath>

namespace inlay::geometry {

/// Where the rising function `f` crosses zero in [low, high], to round-off, or the nearer end if it does not.
template <class Function>
double rising_root(const Function& f, double low, double high) {
  double f_low = f(low), f_high = f(high);
  if (f_low >= 0) return low;
  if (f_high <= 0) return high;
  // False position, with the Illinois rule and a bisection at every fourth step.
  int last_side = 0;
  for (int step = 0; step < 200; ++step) {
    double x = low - f_low * (high - low) / (f_high - f_low);
    if (step % 4 == 3 || !(x > low && x < high)) x = 0.5 * (low + high);
    if (!(x > low && x < high)) break;
    const double value = f(x);
    if (value == 0) return x;
    const int side = value > 0 ? 1 : -1;
    (side > 0 ? high : low) = x;
    (side > 0 ? f_high : f_low) = value;
    if (side == last_side) (side > 0 ? f_low : f_high) *= 0.5;
    last_side = side;
  }
  return 0.5 * (low + high);
}

}  // namespace inlay::geometry
