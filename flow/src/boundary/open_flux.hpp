#pragma once

#include <inlay/mesh/grid.hpp>

#include "physics/euler.hpp"

namespace inlay::flow {

/// A boundary that flow crosses: the Euler flux of a state that its `kind` makes from the cell's and the
/// exterior's. States: the cell, the free stream, and one whose first component is the point vortex's
/// strength.
template <int Dim>
struct OpenFlux {
  static constexpr int size = Dim + 2, slots = 3, near = 1, tape = 380;
  static constexpr bool hot = false;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  struct Metrics {
    std::array<T, Dim> area;       ///< Out of the fluid.
    T size;                        ///< The length of `area`.
    std::array<T, 2> from_vortex;  ///< The face's position.
    State<T> excess;               ///< The exterior state less the free stream.
    T sweep;
  };

  mesh::BoundaryKind kind = mesh::BoundaryKind::farfield;
  bool heated = false;     ///< Whether any boundary gives the flow another total temperature.
  double rotor_speed = 0;  ///< Of the tip, if that is faster than the stream.

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    const auto& [cell, stream, vortex] = q;
    State<T> state = cell;
    if (kind == mesh::BoundaryKind::farfield) {
      state = characteristic(cell,
                             rotor_speed > 0 ? yielding(cell, prescribed(stream, face), face)
                                             : exterior(stream, vortex.front(), face),
                             face);
    }
    if (kind == mesh::BoundaryKind::inflow) state = from_reservoir(cell, prescribed(stream, face));
    if (kind == mesh::BoundaryKind::outflow) {
      // A back pressure cannot reach into flow that leaves faster than sound.
      const T speed = (dot(cell.velocity(), face.area) - face.sweep) / face.size;
      const auto subsonic = positive(value(gamma * cell.pressure() / cell.density() - speed * speed));
      state.pressure() = cell.pressure() + subsonic * (prescribed(stream, face).pressure() - cell.pressure());
    }
    return euler_flux(state, face.area, face.sweep);
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& face, double) const {
    return flux(q, face);
  }

 private:
  template <class T, class G>
  static State<T> prescribed(State<T> state, const Metrics<G>& face) {
    INLAY_UNROLL for (int v = 0; v < size; ++v) state[v] = state[v] + face.excess[v];
    return state;
  }

  /// Adds the compressible point vortex of Thomas and Salas, to first order in its strength.
  template <class T, class G>
  static State<T> exterior(State<T> state, const T& strength, const Metrics<G>& face) {
    const auto [x, y] = face.from_vortex;
    T &u = state.velocity()[0], &v = state.velocity()[1];
    const T across = x * v - y * u;
    const T swirl = strength / (x * x + y * y - across * across / gamma);
    const T pressure = swirl * across;
    state.density() = state.density() + pressure / gamma;
    u = u + swirl * y;
    v = v - swirl * x;
    state.pressure() = state.pressure() + pressure;
    return prescribed(state, face);
  }

  /// The far field of a rotor, which must let the wake out and as much air in. A state at rest would resist
  /// both as it does a sound wave, with the pressure rho c u. So the exterior follows the cell across the
  /// face, all but a share that leaves about rho v u, where v is the speed of the stream through the face.
  /// Air that is drawn in has paid for its speed with pressure, or it would bring energy from nowhere.
  template <class T, class G>
  State<T> yielding(const State<T>& inside, State<T> state, const Metrics<G>& face) const {
    constexpr double least_speed =
        0.01;  // Of the tip's, and so well below the wake's. It fixes the through-flow.
    const T flow = dot(state.velocity(), face.area), speed = (flow - face.sweep) / face.size;
    const T resistance =
        sqrt((speed * speed + std::pow(least_speed * rotor_speed, 2)) / (speed * speed + gamma));
    const T change =
        (1.0 - resistance) * (dot(inside.velocity(), face.area) - flow) / (face.size * face.size);
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) state.velocity()[a] =
        state.velocity()[a] + change * face.area[a];
    const T gain = (dot(state.velocity(), face.area) - flow) / face.size;
    const T drop = 0.5 * positive(-value(gain)) * (gain * gain) * state.density();
    state.density() = state.density() - drop / (gamma * state.temperature());
    state.pressure() = state.pressure() - drop;
    return state;
  }

  /// A wake is slow because it is hot, not because a wave is coming in. This is the share of the stream's
  /// speed that it lacks.
  template <class T>
  T wake_deficit(const State<T>& inside, const State<T>& state) const {
    const T speed_squared = dot(state.velocity(), state.velocity());
    // Heat that a wall put in slows nothing, so the total temperature's excess is then taken out.
    const T warmth =
        heated ? (gamma - 1) / (2 * gamma) * (speed_squared - dot(inside.velocity(), inside.velocity()))
               : inside.temperature() - state.temperature();
    const T heating = warmth - (gamma - 1) / gamma * (inside.pressure() - state.pressure()) / state.density();
    return gamma / (gamma - 1) * heating / speed_squared;
  }

  /// Takes each wave from the side that it comes from. `state` is the exterior's at first.
  template <class T, class G>
  State<T> characteristic(const State<T>& inside, State<T> state, const Metrics<G>& face) const {
    std::array<G, Dim> normal;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) normal[a] = face.area[a] / face.size;
    const T sound_squared = gamma * state.temperature();
    const T sound = sqrt(sound_squared), impedance = state.density() * sound;
    const T stream = dot(state.velocity(), normal), speed = stream - face.sweep / face.size;
    T speed_jump = dot(inside.velocity(), normal) - stream;
    const T pressure_jump = inside.pressure() - state.pressure();
    const auto leaving = [](const T& wave_speed) {
      constexpr double rounding = 0.01;
      return 0.5 + 0.5 * wave_speed / sqrt(wave_speed * wave_speed + rounding * rounding);
    };
    const T outflow = leaving(speed);
    if (rotor_speed == 0) speed_jump = speed_jump + outflow * stream * wake_deficit(inside, state);
    const T forward = 0.5 * (leaving(speed + sound) - outflow) * (pressure_jump + impedance * speed_jump);
    const T backward = 0.5 * (leaving(speed - sound) - outflow) * (pressure_jump - impedance * speed_jump);
    const T pressure = forward + backward, push = (forward - backward) / impedance;
    INLAY_UNROLL for (int v = 0; v < size; ++v) state[v] = state[v] + outflow * (inside[v] - state[v]);
    state.density() = state.density() + pressure / sound_squared;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) state.velocity()[a] = state.velocity()[a] + push * normal[a];
    state.pressure() = state.pressure() + pressure;
    return state;
  }

  /// The direction, total pressure and total temperature of `state`, at the cell's speed.
  template <class T>
  static State<T> from_reservoir(const State<T>& inside, State<T> state) {
    static_assert(gamma == 1.4, "the isentrope's exponent is written out");
    const T speed_squared = dot(state.velocity(), state.velocity());
    const T ratio = dot(inside.velocity(), state.velocity()) / speed_squared;
    const T warming = 1.0 + (gamma - 1) / (2 * gamma) * speed_squared * (1.0 - ratio * ratio) *
                                state.density() / state.pressure();
    const T compression = warming * warming * sqrt(warming);
    state.density() = state.density() * compression;
    INLAY_UNROLL for (T& component : state.velocity()) component = ratio * component;
    state.pressure() = state.pressure() * compression * warming;
    return state;
  }
};

}  // namespace inlay::flow
