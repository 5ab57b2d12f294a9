#include "axes/axis_indicator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::adapt {
namespace {

// Passes of smoothing before the signs are dropped, which lets wiggles cancel, and after, which keeps patches
// whole.
constexpr int signed_passes = 4, unsigned_passes = 12;

/// The remainder is of fourth order, and needs this weight to count where the flow is rough, and at overset
/// fringes.
constexpr double remainder_weight = 3;

/// How much more an error counts if it has the sign of the total, and less if not. More would overshoot, and
/// turn that sign in every cycle.
double lean_of(const mesh::Comm& comm, const std::vector<double>& errors, double correction) {
  double gross = 0;
  for (const double error : errors) gross += std::abs(error);
  gross = comm.sum(gross);
  constexpr double gain = 2, most = 0.8;
  return gross > 0 ? std::clamp(gain * correction / gross, -most, most) : 0;
}

/// Where one cell's errors cancel, as on a conformal grid, halving one axis alone would add to their sum.
/// That part counts half, and alike for the two largest.
void drop_signs(std::span<double> errors, double lean) {
  double net = 0, gross = 0;
  for (const double error : errors) {
    net += error;
    gross += std::abs(error);
  }
  const double cancelled = gross > 0 ? 1 - std::abs(net) / gross : 0;
  std::array<double, 3> sizes{};
  std::ranges::transform(errors, sizes.begin(), [](double error) { return std::abs(error); });
  std::ranges::sort(sizes);
  const double second = sizes[1], shares = sizes[0] + 2 * second;
  for (double& error : errors) {
    const double share = shares > 0 ? std::min(std::abs(error), second) / shares : 0;
    error = std::lerp(std::abs(error) + lean * error, share * gross / 2, cancelled);
  }
}

/// The remainder has no direction, and mostly follows the errors', if any of those is `known`. An axis along
/// which the flow is known not to vary gets none.
void add_remainder(std::span<double> errors, std::span<const double> known, double remainder) {
  const double undirected = std::ranges::max(known) > 0 ? 0.1 : 1;
  const double sum = std::reduce(errors.begin(), errors.end()), even = 1 / double(errors.size());
  constexpr double negligible = 1e-3;  // Of the cell's error.
  for (std::size_t a = 0; a < errors.size(); ++a) {
    const double share = sum > 0 ? errors[a] / sum : even;
    const double varies = known[a] > 0 ? std::min(share / negligible, 1.0) : 1;
    errors[a] += remainder_weight * remainder * std::lerp(share, varies * even, undirected);
  }
}

}  // namespace

std::vector<double> axis_indicator(const Smoothing& smoothing, int dim, std::vector<double> changes,
                                   const std::vector<double>& known, std::span<const double> remainder,
                                   double correction) {
  std::vector<double> errors = smoothing.apply(std::move(changes), signed_passes, dim);
  const double lean = lean_of(smoothing.comm(), errors, correction);
  for (std::size_t n = 0; n < remainder.size(); ++n) drop_signs({&errors[n * dim], std::size_t(dim)}, lean);
  errors = smoothing.apply(std::move(errors), unsigned_passes, dim);

  // What is not known has come in from the neighbours, diluted.
  if (smoothing.comm().sum(std::int64_t{std::ranges::count(known, 0)}) > 0) {
    constexpr int passes = signed_passes + unsigned_passes;
    const std::vector<double> reached = smoothing.apply(known, passes, dim);
    const std::vector<double> whole = smoothing.apply(std::vector(known.size(), 1.0), passes, dim);
    constexpr double most_dilution = 100;
    for (std::size_t n = 0; n < errors.size(); ++n)
      errors[n] *= std::min(whole[n] / reached[n], most_dilution);
  }
  for (std::size_t n = 0; n < remainder.size(); ++n)
    add_remainder({&errors[n * dim], std::size_t(dim)}, {&known[n * dim], std::size_t(dim)}, remainder[n]);
  return errors;
}

void weigh_rough_places(const mesh::Territory& territory, const mesh::Hierarchy& hierarchy,
                        const ErrorTerms& terms, const Estimate& estimate, mesh::Field& indicator) {
  const double total = territory.total_of(indicator);
  std::vector<std::vector<double*>> own(terms.places.size());
  std::vector<double> squares(own.size());
  for (std::size_t n = 0; n < own.size(); ++n) {
    const SolvedPlace& place = terms.places[n];
    for (const mesh::LevelCell& cell : std::span(place.cells).first(place.at_base ? 1 : place.cells.size())) {
      const mesh::CellRef stored = hierarchy.find(cell).value();
      if (territory.owner(stored) != territory.comm().rank()) continue;
      for (double& value : std::span(indicator.values(stored), indicator.components)) {
        own[n].push_back(&value);
        squares[n] += value * value;
      }
    }
  }
  territory.comm().sum(squares);
  for (std::size_t n = 0; n < own.size(); ++n) {
    // Half, since a halving removes less of such an error than of a smooth one.
    const double added = total * share_of_bar(estimate.singularities[n], estimate) / 2;
    for (double* value : own[n]) *value += squares[n] > 0 ? added * *value * *value / squares[n] : 0;
  }
  refresh(territory, indicator);
}

}  // namespace inlay::adapt
