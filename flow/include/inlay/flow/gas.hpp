#pragma once

#include <array>
#include <numbers>

#include <inlay/flow/settings.hpp>

namespace inlay::flow {

/// Room for a state of any model.
using State = std::array<double, 6>;

/// The places in a state, or in a residual, after density and velocity, or mass and momentum.
constexpr int pressure_index(int dim) { return dim + 1; }
constexpr int energy_index(int dim) { return dim + 1; }
constexpr int turbulence_index(int dim) { return dim + 2; }

inline constexpr double degree = std::numbers::pi / 180;

/// The Spalart-Allmaras variable is held as this multiple of its ratio to the free stream's viscosity,
/// which makes it about as large as the other components.
inline constexpr double turbulence_scale = 1e-3;

inline mesh::Point lift_direction(const Settings& settings) {
  mesh::Point direction{-std::sin(settings.alpha * degree), 0, 0};
  direction[settings.lift_axis] = std::cos(settings.alpha * degree);
  return direction;
}

inline mesh::Point drag_direction(const Settings& settings) {
  mesh::Point level{std::cos(settings.alpha * degree), 0, 0};
  level[settings.lift_axis] = std::sin(settings.alpha * degree);
  if (settings.sideslip == 0) return level;
  const mesh::Point starboard = cross(lift_direction(settings), level);
  return std::cos(settings.sideslip * degree) * level - std::sin(settings.sideslip * degree) * starboard;
}

/// To starboard, for a body whose nose points against the stream.
inline mesh::Point side_direction(const Settings& settings) {
  return cross(lift_direction(settings), drag_direction(settings));
}

inline double free_speed(const Settings& settings) { return settings.mach * std::sqrt(gamma); }

/// Whether the tip of a rotating body is faster than the stream.
inline bool is_rotor(const Settings& settings) {
  return settings.rotation && std::abs(settings.rotation->tip_mach) > settings.mach;
}

inline double reference_mach(const Settings& settings) {
  return is_rotor(settings) ? std::abs(settings.rotation->tip_mach) : settings.mach;
}

inline double reference_speed(const Settings& settings) {
  return reference_mach(settings) * std::sqrt(gamma);
}

inline double dynamic_pressure(const Settings& settings) {
  return gamma * reference_mach(settings) * reference_mach(settings) / 2;
}

inline State free_stream(const Settings& settings, int dim) {
  State state{1};
  for (int a = 0; a < dim; ++a) state[1 + a] = free_speed(settings) * drag_direction(settings)[a];
  state[pressure_index(dim)] = 1;
  state[turbulence_index(dim)] = 3 * turbulence_scale;
  return state;
}

inline double density(const double* state) { return state[0]; }
inline double pressure(const double* state, int dim) { return state[pressure_index(dim)]; }
inline double sound_speed(const double* state, int dim) {
  return std::sqrt(gamma * pressure(state, dim) / density(state));
}

inline mesh::Point velocity(const double* state, int dim) {
  return {state[1], state[2], dim == 3 ? state[3] : 0};
}

/// Above the free stream's, over the specific heat at constant volume.
inline double entropy(const double* state, int dim) {
  return std::log(pressure(state, dim)) - gamma * std::log(density(state));
}

}  // namespace inlay::flow
