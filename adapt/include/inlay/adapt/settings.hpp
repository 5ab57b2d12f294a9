#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <inlay/flow/settings.hpp>

namespace inlay::adapt {

enum class Method {
  conservative,  ///< Smooth subdivision and matched fluxes.
  paper          ///< Midpoint subdivision and interpolated interfaces.
};

enum class Indicator {
  coarse,        ///< The adjoint-weighted first-order residual on the grid itself.
  fine,          ///< The adjoint-weighted residual on the once-refined grid.
  mach_gradient  ///< The jump in Mach number: a feature-based baseline.
};

/// Along which axes a flagged cell is halved.
enum class Split {
  best,  ///< Those that remove the most error for the cells that they add. Conservative method only.
  all
};

struct Settings {
  std::vector<flow::Objective> objectives{flow::Objective::drag};  ///< The first is the one reported.
  Method method = Method::conservative;
  Indicator indicator = Indicator::fine;
  double fraction = 0.1;                  ///< The share of compute cells flagged in each cycle.
  std::optional<int> cycles;              ///< Refinements. Without it: no limit given a tolerance, else 4.
  std::optional<double> tolerance;        ///< Stop when every objective's error bar is below it.
  std::optional<std::int64_t> max_cells;  ///< Never solve on more compute cells.
  bool estimate = true;                   ///< Whether to compute the correction and the error bar.
  Split split = Split::best;              ///< Without the fine grid's estimate, every axis counts alike.
  /// With `Split::best` and a tolerance, sizes each cycle by the distance from it, and not by `fraction`.
  bool paced = true;
  std::vector<flow::Objective> watched;  ///< Others that get a bar, but neither flag cells nor end the run.
  /// Sizes paced cycles by the smooth part of the bar alone, for a grid whose cells later flows will inherit.
  bool spares_cells = false;
};

}  // namespace inlay::adapt
