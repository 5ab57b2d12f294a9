#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/adapt/cycle.hpp>

namespace inlay::adapt {

/// Richardson extrapolation to zero cell size.
struct Extrapolation {
  double value = 0;
  double uncertainty = 0;
  std::optional<double> order;  ///< Observed. Absent if the last three values do not converge monotonically.
};

/// `values` come from grids that each halve the cells of the one before. Needs two of them.
std::optional<Extrapolation> extrapolate(const std::vector<double>& values);

/// The grids that one way of refining went through.
struct Series {
  std::string name;
  std::optional<flow::Objective> objective;  ///< What it adapted for. Absent for uniform refinement.
  std::vector<Summary> cycles;
};

/// What a series spent to become, and stay, as accurate as the finest uniform grid.
struct Cost {
  std::string name;
  double error = 0;                   ///< Of its last grid.
  std::optional<std::int64_t> cells;  ///< Absent if it never got there.
  double seconds = 0;                 ///< With all earlier cycles.
};

/// Several series on one flow, judged by one objective.
struct Comparison {
  flow::Objective objective = flow::Objective::drag;
  std::optional<Extrapolation> extrapolation;  ///< Of the uniform series.
  double reference = 0;                        ///< The least uncertain value that any series gives.
  double uncertainty = 0;
  std::string reference_from;  ///< That series, or "the case".
  bool decisive = false;       ///< Whether the uncertainty is under half of the finest uniform grid's error.
  std::vector<Cost> costs;     ///< Of the uniform series, and of those that adapted for this objective.
};

/// Errors are taken from `known`, if it is given. Otherwise returns nothing if no series gives a value with
/// an uncertainty. Ignores grids that did not converge.
std::optional<Comparison> compare(std::vector<Series> series, flow::Objective objective,
                                  std::optional<double> known = {});

}  // namespace inlay::adapt
