#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <inlay/mesh/point.hpp>

namespace inlay::flow {

/// States are primitive: density, `dim` velocities, pressure, then the turbulence variable if there is one.
/// They are scaled by the free stream's density and pressure, and velocity by sqrt(pressure / density).
inline constexpr double gamma = 1.4;

enum class Model { euler, laminar, spalart_allmaras };

/// Thrust and torque need a `Rotation`.
enum class Objective { drag, lift, moment, thrust, torque };
inline constexpr int objective_count = 5;

/// The steady turning of the grid, with its walls. Velocities stay absolute, and are given along the grid's
/// axes.
struct Rotation {
  /// Of a point at `radius` from the axis, by the right hand. It is negative for the other way round.
  double tip_mach = 0;
  double radius = 1;
  mesh::Point axis{0, 0, 1};  ///< Of unit length. Thrust is along it.
  mesh::Point centre;
  /// The families, boundaries or root blocks whose walls stand still. They must be surfaces of revolution.
  std::vector<std::string> still_walls;
};

/// The flow problem on any grid.
struct Settings {
  double mach = 0.5;
  double alpha = 0;  ///< Degrees.
  Model model = Model::euler;
  double reynolds = 0;       ///< Per unit of grid length. Viscous models only.
  double temperature = 300;  ///< Of the free stream, in kelvin, for Sutherland's law.
  double reference_length = 1;
  double reference_area = 1;
  mesh::Point moment_center{0.25, 0, 0};
  int lift_axis = 1;          ///< 1 for y, 2 for z.
  double k2 = 0.5;            ///< JST shock dissipation.
  double k4 = 1.0 / 64;       ///< JST background dissipation.
  bool point_vortex = false;  ///< Adds the lift's circulation to a subsonic 2D far field.

  /// More dissipation, for flows that separate. From 1, slip walls resist flow into them, and each level
  /// above that multiplies `k4` by four. The order of accuracy stays the same.
  int damping = 0;

  /// The distance from a node to the true wall. Without it, distances are measured to the grid's wall faces.
  std::function<double(const mesh::Point&)> wall_distance;
  /// The state outside the far field where it is not the free stream, as for an exact solution.
  std::function<void(const mesh::Point& position, double* state)> exterior;

  double sideslip = 0;       ///< Degrees, in 3D. Positive for a wind from starboard.
  double pressure = 101325;  ///< Of the free stream, in the unit of the boundaries' data.
  /// The families, boundaries or root blocks whose walls count in the forces. Empty for all.
  std::vector<std::string> force_walls;

  bool qcr = false;  ///< The QCR2000 stress relation, with Spalart-Allmaras.
  /// The lift that the incidence is solved for. `alpha` is then the first guess.
  std::optional<double> target_lift;
  /// For each objective J, its change per unit of lift as the incidence changes. The equations' outputs are
  /// J - slope CL, which errors change as they do J at a fixed lift. Only the error estimate sets these.
  std::array<double, objective_count> slope_with_lift{};

  /// With it, `mach` may be zero. `reynolds` and all coefficients but those of thrust and torque refer to the
  /// faster of the stream and the tip.
  std::optional<Rotation> rotation;
};

inline constexpr int most_damping = 3;

/// The background dissipation that the fluxes use.
constexpr double damped_k4(const Settings& settings) {
  return settings.damping > 1 ? settings.k4 * (1 << 2 * (settings.damping - 1)) : settings.k4;
}

constexpr int equation_count(Model model, int dim) {
  return dim + (model == Model::spalart_allmaras ? 3 : 2);
}

/// One step of an iteration, for display.
struct Progress {
  std::string stage;  ///< "flow", "drag adjoint", and so on.
  int step = 0;
  double residual_drop = 1;
};

/// How hard to solve.
struct Controls {
  double flow_tolerance = 1e-10;    ///< Residual norm over the free stream's.
  double adjoint_tolerance = 1e-8;  ///< Residual norm over the right-hand side's.
  int max_steps = 400;              ///< Newton steps on one grid.
  bool near_guess = false;    ///< Whether the guess is so good that Newton's method needs no pseudo-time.
  std::string petsc_options;  ///< For the Krylov solvers, whose prefixes are `flow_` and `adjoint_`.
  std::function<void(const Progress&)> on_progress;
  double warm_cfl = 200;  ///< Of the first step from any other guess.
  /// Whether the flow is only wanted as a guess for a finer grid. A lift that Newton's method misses is then
  /// not searched for.
  bool is_start = false;
  /// The adjoints that only size an error bar, and are solved no further than that needs.
  std::vector<Objective> rough_adjoints;
};

}  // namespace inlay::flow
