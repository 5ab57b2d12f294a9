#include "estimate/error_bar.hpp"

#include <numbers>

namespace inlay::adapt {
namespace {

/// Roache's factor for error bands of a known order.
constexpr double safety = 1.25;

// The ratios by which one halving shrinks an error. The flow round a sharp edge varies as the root of the
// distance from it, at worst; shocks and shear layers are captured to first order.
constexpr double second_order = 0.25, first_order = 0.5, sharp_edge = 1 / std::numbers::sqrt2, slowest = 0.8;

// The interpolated flow already sees up to half of a place's step, and the local solution adds the rest.
constexpr double usual_step = 1.5, largest_step = 2;

/// Solver tolerances alone move a coefficient by less.
constexpr double noise = 1e-7;

/// The sum of all steps, over the first.
constexpr double series(double ratio) { return 1 / (1 - ratio); }

/// What a place's later steps add to those of smooth flow.
double tail_of(const Singularity& place) {
  return place.change * (series(place.ratio) - series(second_order));
}

bool touches(const SolvedPlace& place, const mesh::LevelCell& peak, int dim) {
  return std::ranges::any_of(place.cells, [&](const mesh::LevelCell& cell) {
    if (cell.root != peak.root || cell.level < peak.level) return false;
    const mesh::Box near = refined_by(grown(single(peak.at), dim, 1), peak.lag);
    return !intersection(near, coarsened(cell.as_patch().box, dim, cell.level - peak.level)).empty();
  });
}

Singularity follow(const SolvedPlace& place, int dim, const std::vector<Singularity>& earlier) {
  Singularity now{place.cells.front(), place.change, place.on_wall ? sharp_edge : first_order};
  const Singularity* before = nullptr;
  for (const Singularity& one : earlier) {
    if ((before == nullptr || std::abs(one.change) > std::abs(before->change)) &&
        touches(place, one.peak, dim))
      before = &one;
  }
  if (before == nullptr || !(now.change * before->change > 0)) return now;
  const int levels = now.peak.level - before->peak.level;
  now.measured = levels > 0 || before->measured;
  now.ratio = before->ratio;
  if (levels > 0) {
    const double seen =
        std::clamp(std::pow(now.change / before->change, 1.0 / levels), second_order, slowest);
    now.ratio = std::max(seen, (seen + before->ratio) / 2);  // One fast step may be luck.
  }
  return now;
}

}  // namespace

Estimate extrapolate(const ErrorTerms& terms, int dim, const Summary& now, const Summary& earlier) {
  const Estimate* found = earlier.estimate_of(terms.objective);
  const Estimate before = found != nullptr ? *found : Estimate{};
  const double value = now.forces.of(terms.objective);
  Estimate estimate{terms.objective, value + series(second_order) * terms.correction};

  // Flows that need damping have shear layers throughout.
  double bound = series(now.damping > 0 ? first_order : second_order) * std::abs(terms.correction);
  for (const SolvedPlace& place : terms.places) {
    const Singularity& one = estimate.singularities.emplace_back(follow(place, dim, before.singularities));
    const double tail = tail_of(one);
    if (one.measured) estimate.corrected += usual_step * tail;
    bound += largest_step * std::abs(tail);
  }
  estimate.error_bar = safety * (bound + terms.remainder);
  if (found == nullptr) return estimate;

  const double moved = std::abs(value - earlier.forces.of(terms.objective));
  estimate.move = moved / std::max(before.error_bar, noise);
  estimate.widening = std::max({1.0, estimate.move, before.move});
  estimate.error_bar *= estimate.widening;
  return estimate;
}

double share_of_bar(const Singularity& place, const Estimate& estimate) {
  const double part = estimate.widening * safety * largest_step * std::abs(tail_of(place));
  return part > 0 ? part / estimate.error_bar : 0;
}

}  // namespace inlay::adapt
