#include <inlay/geometry/spacing.hpp>

#include <algorithm>
#include <cmath>

#include "surface/root_finding.hpp"

namespace inlay::geometry {
namespace {

constexpr double largest_rate = 200;

/// Rises from 0 to 1 as `x` does.
double exponential(double rate, double x) {
  return std::abs(rate) < 1e-12 ? x : std::expm1(rate * x) / std::expm1(rate);
}

std::vector<double> sample(int cells, double length, double rate, double (*bend)(double)) {
  std::vector<double> values(cells + 1, length);
  for (int i = 0; i < cells; ++i) values[i] = length * exponential(rate, bend(double(i) / cells));
  return values;
}

std::vector<double> with_first_step(int cells, double length, double first, double (*bend)(double)) {
  const auto excess = [&](double rate) {
    return std::log(first / (length * exponential(rate, bend(1.0 / cells))));
  };
  return sample(cells, length, rising_root(excess, -largest_rate, largest_rate), bend);
}

double straight(double x) { return x; }

}  // namespace

std::vector<double> geometric_spacing(int cells, double length, double first) {
  return with_first_step(cells, length, first, straight);
}

std::vector<double> exponential_spacing(int cells, double length, double slope) {
  const auto excess = [&](double rate) {
    return std::log(slope / length * (std::abs(rate) < 1e-12 ? 1 : std::expm1(rate) / rate));
  };
  return sample(cells, length, rising_root(excess, -largest_rate, largest_rate), straight);
}

std::vector<double> boundary_layer_spacing(int cells, double length, double first) {
  return with_first_step(cells, length, first, [](double x) { return 0.8 * x + 0.2 * std::pow(x, 5); });
}

std::vector<double> near_body_spacing(int cells, double length, double first) {
  std::vector<double> values(cells + 1);
  const auto excess = [&](double rate) {
    for (int i = 0; i < cells; ++i)
      values[i + 1] = values[i] + std::min(first * std::exp(rate * i), 2.5 * length / cells);
    return values.back() - length;
  };
  excess(rising_root(excess, -1, 10));
  values.back() = length;
  return values;
}

}  // namespace inlay::geometry
