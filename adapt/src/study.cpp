#include <inlay/adapt/study.hpp>

#include <cmath>
#include <limits>

namespace inlay::adapt {
namespace {

std::vector<double> values_of(const Series& series, flow::Objective objective) {
  std::vector<double> values;
  for (const Summary& cycle : series.cycles) values.push_back(cycle.forces.of(objective));
  return values;
}

Cost cost_of(const Series& series, const Comparison& comparison, std::optional<double> target) {
  Cost cost{series.name};
  double elapsed = 0;
  for (const Summary& cycle : series.cycles) {
    elapsed += cycle.seconds.total;
    cost.error = std::abs(cycle.forces.of(comparison.objective) - comparison.reference);
    if (!target || cost.error > *target) {
      cost.cells.reset();
    } else if (!cost.cells) {
      cost.cells = cycle.cells;
      cost.seconds = elapsed;
    }
  }
  return cost;
}

}  // namespace

std::optional<Extrapolation> extrapolate(const std::vector<double>& values) {
  const std::size_t count = values.size();
  if (count < 2) return std::nullopt;
  const double last = values[count - 1], change = last - values[count - 2];
  const double earlier = count > 2 ? values[count - 2] - values[count - 3] : 0;
  if (change == 0 || earlier / change <= 1) {
    // The scheme's own order, and Roache's safety factor of three for an order that was not observed.
    return Extrapolation{last + change / 3,
                         std::max(std::abs(change), count > 2 ? std::abs(earlier) / 4 : 0)};
  }
  // A ratio near one would extrapolate without bound, so no order under a half is used.
  const double order = std::log2(earlier / change);
  const double correction = change / (std::exp2(std::max(order, 0.5)) - 1);
  // At shocks the order falls to one on finer grids, and the rest of the way is then a whole change.
  return Extrapolation{last + correction, std::max(std::abs(correction), std::abs(change)), order};
}

std::optional<Comparison> compare(std::vector<Series> series, flow::Objective objective,
                                  std::optional<double> known) {
  for (Series& one : series) std::erase_if(one.cycles, [](const Summary& cycle) { return !cycle.converged; });
  std::erase_if(series, [&](const Series& one) {
    return one.cycles.empty() || one.objective.value_or(objective) != objective;
  });
  Comparison comparison{.objective = objective, .uncertainty = std::numeric_limits<double>::infinity()};
  const auto offer = [&](double value, double uncertainty, const std::string& name) {
    if (!(uncertainty < comparison.uncertainty)) return;
    comparison.reference = value;
    comparison.uncertainty = uncertainty;
    comparison.reference_from = name;
  };
  if (known) offer(*known, 0, "the case");
  const Series* uniform = nullptr;
  for (const Series& one : series) {
    if (!one.objective && (uniform == nullptr || one.cycles.back().cells > uniform->cycles.back().cells)) {
      uniform = &one;
    }
    for (const Estimate& estimate : one.cycles.back().estimates) {
      if (estimate.objective == objective) offer(estimate.corrected, estimate.error_bar, one.name);
    }
  }
  if (uniform != nullptr) comparison.extrapolation = extrapolate(values_of(*uniform, objective));
  if (const auto& limit = comparison.extrapolation) offer(limit->value, limit->uncertainty, uniform->name);
  if (!std::isfinite(comparison.uncertainty)) return std::nullopt;

  std::optional<double> target;
  if (uniform != nullptr)
    target = std::abs(uniform->cycles.back().forces.of(objective) - comparison.reference);
  comparison.decisive = target && 2 * comparison.uncertainty < *target;
  for (const Series& one : series) comparison.costs.push_back(cost_of(one, comparison, target));
  return comparison;
}

}  // namespace inlay::adapt
