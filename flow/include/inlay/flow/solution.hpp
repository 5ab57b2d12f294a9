#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/flow/settings.hpp>
#include <inlay/mesh/field.hpp>

namespace inlay::flow {

/// Coefficients of the load on the walls.
struct Forces {
  double cl = 0, cd = 0, cm = 0;
  double cd_friction = 0;  ///< The part of `cd` that is not pressure drag.
  double cy = 0;           ///< The side force.
  /// In a rotating frame: the thrust, and the torque that drives it, on the disc's area and the tip's speed
  /// with no factor 1/2. They are those of the whole rotor, where the grid is a periodic sector of it.
  double ct = 0, cq = 0;

  double of(Objective objective) const { return std::array{cd, cl, cm, ct, cq}[int(objective)]; }
};

/// The load on one family of walls, or on one boundary that has no family.
struct WallForces {
  std::string name;
  Forces forces;
};

/// The flow on one wall face of a compute cell.
struct WallSample {
  mesh::CellRef cell;
  mesh::Face face;
  mesh::Point centre;
  double cp = 0, cf = 0, y_plus = 0;
};

/// What the boundary fluxes of a state add up to.
struct Loads {
  Forces forces;
  double cd_oswatitsch = 0;
  double cd_momentum = 0;         ///< From the momentum that crosses the far field.
  double mass_imbalance = 0;      ///< Net over inflowing far-field mass flux.
  double residual_drop = 1;       ///< The residual's norm over the free stream's.
  std::vector<WallSample> wall;   ///< Sorted by cell.
  int damping = 0;                ///< Of the scheme that gave these fluxes.
  std::vector<WallForces> walls;  ///< Also those that `forces` leaves out.
  double alpha = 0;               ///< The incidence, in degrees, of these forces.

  /// The lift of every wall, which a point vortex has.
  double whole_lift() const {
    double lift = walls.empty() ? forces.cl : 0;
    for (const WallForces& one : walls) lift += one.forces.cl;
    return lift;
  }
};

/// Solves (dR/dU)^T psi = dJ/dU, for a residual R that sums the fluxes out of each cell.
struct Adjoint {
  Objective objective = Objective::drag;
  mesh::Field psi;                         ///< One component for each equation.
  std::optional<double> alpha_derivative;  ///< Of the objective, per degree.
  bool converged = false;
  int iterations = 0;
};

/// Why Newton's method stopped short of its tolerance.
struct Stall {
  enum class Cause {
    steps,
    round_off,
    unsteady,       ///< The steps were solved, and the flow kept changing.
    linear_solver,  ///< The steps were not solved. The flow may well be steady.
    // No incidence gave the target lift. The state is the steady one whose lift came nearest.
    lift_peaks,    ///< The lift falls off beyond it.
    lift_unsteady  ///< No steady flow was found beyond it.
  };
  Cause cause = Cause::unsteady;
  mesh::Point place;  ///< Of the largest residual.
};

/// Fields hold a value in every stored cell, and are the same on every rank. Those of a distributed grid
/// cover each rank's window.
struct Solution {
  mesh::Field state;
  Loads loads;
  std::vector<Adjoint> adjoints;
  bool converged = false;  ///< The flow and every adjoint.
  int newton_steps = 0, linear_iterations = 0;
  double flow_seconds = 0, adjoint_seconds = 0;
  std::optional<Stall> stall;  ///< Of the flow, where the solver knows it.
};

}  // namespace inlay::flow
