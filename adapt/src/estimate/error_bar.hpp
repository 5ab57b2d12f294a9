#pragma once

#include <vector>

#include <inlay/adapt/cycle.hpp>

namespace inlay::adapt {

/// A rough place that was solved on the once-refined grid.
struct SolvedPlace {
  std::vector<mesh::LevelCell> cells;  ///< The roughest first.
  bool on_wall = false;
  double change = 0;     ///< What that solution adds to the interpolated flow's correction.
  bool at_base = false;  ///< Whether its roughest cell is at a blunt base, and is not to be refined.
};

/// What the once-refined grid says of one objective.
struct ErrorTerms {
  flow::Objective objective = flow::Objective::drag;
  double correction = 0;  ///< The change that halving every cell would make. It includes the places'.
  double remainder = 0;   ///< What that is uncertain by.
  std::vector<SolvedPlace> places;
};

/// Extrapolates from one halving to all of them, each place at its own rate, which is measured against the
/// `earlier` cycle's. `now` gives the objective's value, and whether the flow is damped.
Estimate extrapolate(const ErrorTerms& terms, int dim, const Summary& now, const Summary& earlier);

/// The part of the bar that a place has by shrinking more slowly than smooth flow's error.
double share_of_bar(const Singularity& place, const Estimate& estimate);

}  // namespace inlay::adapt
