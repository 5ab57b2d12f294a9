#pragma once

#include <optional>
#include <vector>

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::adapt {

/// A place where the flow is not smooth, such as a trailing edge, and how fast its error shrinks.
struct Singularity {
  mesh::LevelCell peak;   ///< Its roughest cell.
  double change = 0;      ///< What solving there on the once-refined grid adds to the objective.
  double ratio = 0.5;     ///< Of its error at one level to that at the level before.
  bool measured = false;  ///< Otherwise the ratio is that of its kind.
};

/// The discretisation error of one objective.
struct Estimate {
  flow::Objective objective = flow::Objective::drag;
  double corrected = 0;
  double error_bar = 0;  ///< Around the uncorrected value.
  std::vector<Singularity> singularities;
  double move = 0;      ///< How far this cycle moved the objective, over the last cycle's bar.
  double widening = 1;  ///< The factor that the bar has because this move or the last was above one.
};

struct Seconds {
  double flow = 0, adjoint = 0, estimate = 0;
  double refinement = 0;  ///< Flagging, grouping, projection and warping that made this grid.
  double assembly = 0, total = 0;
};

/// The figures of one solved grid.
struct Summary {
  std::int64_t cells = 0, stored_cells = 0, orphans = 0;
  int patches = 0, levels = 1;
  flow::Forces forces;
  double cd_oswatitsch = 0, cd_momentum = 0, residual_drop = 1, mass_imbalance = 0;
  std::optional<double> dcd_dalpha, dcl_dalpha, dcm_dalpha;
  std::vector<Estimate> estimates;  ///< One for each objective, where computed.
  int newton_steps = 0, linear_iterations = 0, adjoint_iterations = 0;
  bool converged = false;
  Seconds seconds;
  int damping = 0;  ///< That the flow was solved with.
  /// The errors of the first objective that refinement cannot remove. They are no part of its bar.
  std::optional<double> shape_error, farfield_error;
  std::vector<flow::WallForces> walls;
  double alpha = 0;               ///< The incidence that was solved, in degrees.
  std::vector<Estimate> watched;  ///< Of `Settings::watched`, where computed.

  /// The estimate of an objective, watched or not. Null if there is none.
  const Estimate* estimate_of(flow::Objective objective) const {
    for (const auto* list : {&estimates, &watched}) {
      for (const Estimate& estimate : *list) {
        if (estimate.objective == objective) return &estimate;
      }
    }
    return nullptr;
  }
};

/// One solved grid, with all that the next cycle needs.
struct Cycle {
  int number = 0;
  mesh::Grid grid;
  mesh::Overset overset;
  flow::Solution solution;
  mesh::Field indicator;  ///< Zero outside compute cells. Empty if nothing was assessed.
  Summary summary;
  Summary earlier;  ///< Of the cycle that it was solved from, if any. Only `assess` reads it.
  /// The error that halving each cell along each of its axes acts on. Empty if all are to be halved.
  mesh::Field axis_indicator;
};

}  // namespace inlay::adapt
