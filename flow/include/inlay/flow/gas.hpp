#pragma once

#include <array>
#include <numbers>

#include <inlay/flow/settings.hpp>

namespace inlay::flow {

/// Room for a state of any model.
using State = std::array<double, 6>;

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

inline double dynamic_pressure(const Settings& settings) { return gamma * settings.mach * settings.mach / 2; }

inline State free_stream(const Settings& settings, int dim) {
  State state{1};
  for (int a = 0; a < dim; ++a) state[1 + a] = free_speed(settings) * drag_direction(settings)[a];
  state[dim + 1] = 1;
  state[dim + 2] = 3 * turbulence_scale;
  return state;
}

inline mesh::Point velocity(const double* state, int dim) {
  return {state[1], state[2], dim == 3 ? state[3] : 0};
}

/// Above the free stream's, over the specific heat at constant volume.
inline double entropy(const double* state, int dim) {
  return std::log(state[dim + 1]) - gamma * std::log(state[0]);
}

}  // namespace inlay::flow
