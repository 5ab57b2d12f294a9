#pragma once

#include <inlay/flow/settings.hpp>

#include "physics/sweep.hpp"

// Every kernel's constants begin with the area vector and its length.
namespace inlay::flow {

/// The velocity of `state` along the vector that `g` begins with.
template <int Dim, class State, class G>
auto along(const State& state, const G& g) {
  auto sum = state[1] * g[0];
  INLAY_UNROLL for (int a = 1; a < Dim; ++a) sum = sum + state[1 + a] * g[a];
  return sum;
}

/// Density, momentum and total enthalpy per volume. Damping these keeps the total enthalpy uniform.
template <int Dim, class T>
std::array<T, Dim + 2> carried(const std::array<T, Dim + 2>& q) {
  std::array<T, Dim + 2> w = q;
  INLAY_UNROLL for (int a = 1; a <= Dim; ++a) w[a] = q[0] * q[a];
  w[Dim + 1] = gamma / (gamma - 1) * q[Dim + 1] + 0.5 * along<Dim>(w, &q[1]);
  return w;
}

template <int Dim, class T, class G>
std::array<T, Dim + 2> euler_flux(const std::array<T, Dim + 2>& q, const G& g) {
  std::array<T, Dim + 2> flux = carried<Dim>(q);
  const T speed = along<Dim>(q, g);
  INLAY_UNROLL for (T& part : flux) part = part * speed;
  INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux[1 + a] = flux[1 + a] + q[Dim + 1] * g[a];
  return flux;
}

/// The root of the squares of two cells' pressure sensors, rounded off near zero.
template <class T>
T shock_sensor(const T& behind, const T& left, const T& right, const T& beyond) {
  constexpr double rounding = 1e-3;
  const auto sensor = [](const T& sides, const T& middle) {
    const T twice = 2.0 * middle;
    return (sides - twice) / (sides + twice);
  };
  const T low = sensor(behind + right, left), high = sensor(left + beyond, right);
  return sqrt(low * low + high * high + rounding * rounding) - rounding;
}

/// Falls smoothly from one to zero as the second difference's weight passes `k4`.
template <class T>
T fourth_order_share(const T& second, double k4) {
  const T root = second * second + (k4 * k4 + 1e-100);
  return k4 * k4 * k4 * k4 / (root * root);
}

template <class T>
T at_least(const T& x, double floor) {
  return x + positive(floor - x) * (floor - x);
}

/// The central flux with the scalar dissipation of Jameson, Schmidt and Turkel, its switches smoothed so that
/// Newton's method converges. States: left, right, behind the left, beyond the right.
/// The last constant is the least second-order weight.
template <int Dim>
struct JstFlux {
  static constexpr int size = Dim + 2, slots = 4, constants = Dim + 2, near = 2;
  static constexpr int tape = 240;
  static constexpr bool hot = true;
  template <class T>
  using State = std::array<T, size>;

  double added = 0;

  explicit JstFlux(const Settings& settings) : k2_(settings.k2), k4_(damped_k4(settings)) {}

  template <class T, class G>
  State<T> flux(const std::array<State<T>, slots>& q, const G& g) const {
    const T second =
        k2_ * shock_sensor(q[2][Dim + 1], q[0][Dim + 1], q[1][Dim + 1], q[3][Dim + 1]) + (g[Dim + 1] + added);
    const T fourth = k4_ * fourth_order_share(second, k4_);
    const T inner = second + 3.0 * fourth;
    const State<T> left = carried<Dim>(q[0]), right = carried<Dim>(q[1]);
    const State<T> behind = carried<Dim>(q[2]), beyond = carried<Dim>(q[3]);
    State<T> jump;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      jump[v] = inner * (right[v] - left[v]) - fourth * (beyond[v] - behind[v]);
    }
    return combine(q[0], q[1], left, right, dissipation(q[0], q[1], jump, g), g);
  }

  template <class T, class G>
  State<T> compact(const std::array<State<T>, slots>& q, const G& g, double damping) const {
    const auto p = [&](int n) { return value(q[n][Dim + 1]); };
    const auto second = k2_ * shock_sensor(p(2), p(0), p(1), p(3)) + (g[Dim + 1] + added);
    // The fourth difference damps as this second one does at a wavelength of four cells.
    const auto weight = at_least(second + 2 * k4_ * fourth_order_share(second, k4_), damping / 2);
    const State<T> left = carried<Dim>(q[0]), right = carried<Dim>(q[1]);
    State<T> jump;
    State<decltype(p(0))> frozen_left, frozen_right;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      jump[v] = weight * (right[v] - left[v]);
      frozen_left[v] = value(q[0][v]);
      frozen_right[v] = value(q[1][v]);
    }
    return combine(q[0], q[1], left, right, dissipation(frozen_left, frozen_right, jump, g), g);
  }

 private:
  template <class S, class T, class G>
  static State<T> dissipation(const State<S>& left, const State<S>& right, State<T> jump, const G& g) {
    constexpr double rounding = 0.05;
    const S sound = sqrt(gamma * ((left[Dim + 1] + right[Dim + 1]) / (left[0] + right[0]))) * g[Dim];
    const S speed = 0.5 * (along<Dim>(left, g) + along<Dim>(right, g));
    const S radius = sqrt(speed * speed + rounding * rounding * (sound * sound)) + sound;
    INLAY_UNROLL for (T& part : jump) part = radius * part;
    return jump;
  }

  template <class T, class G>
  static State<T> combine(const State<T>& ql, const State<T>& qr, const State<T>& left, const State<T>& right,
                          State<T> flux, const G& g) {
    const T left_speed = 0.5 * along<Dim>(ql, g), right_speed = 0.5 * along<Dim>(qr, g);
    const T pressure = 0.5 * (ql[Dim + 1] + qr[Dim + 1]);
    INLAY_UNROLL for (int v = 0; v < size; ++v) flux[v] =
        left_speed * left[v] + right_speed * right[v] - flux[v];
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux[1 + a] = flux[1 + a] + pressure * g[a];
    return flux;
  }

  double k2_, k4_;
};

/// Pressure alone, extrapolated from the two nearest cells. The last constant is the extrapolation's weight.
template <int Dim>
struct WallFlux {
  static constexpr int size = Dim + 2, slots = 2, constants = Dim + 2, near = 1, tape = 64;
  static constexpr bool hot = false;

  /// Adds the pressure of the wave that would stop the flow into a slip wall. Nothing else holds that flow
  /// back, and where a wake turns towards a wall it can grow until the cell has no pressure left.
  bool resists = false;

  template <class T, class G>
  std::array<T, size> flux(const std::array<std::array<T, size>, slots>& q, const G& g) const {
    const auto at_wall = [&](const T& first, const T& second) {
      return first + g[Dim + 1] * (first - second);
    };
    const T pressure = at_wall(q[0][Dim + 1], q[1][Dim + 1]);
    if (!resists) return of_pressure(pressure, g);
    return of_pressure(pressure + reflection(q[0], at_wall(along<Dim>(q[0], g), along<Dim>(q[1], g)), g), g);
  }

  template <class T, class G>
  std::array<T, size> compact(const std::array<std::array<T, size>, slots>& q, const G& g, double) const {
    if (!resists) return of_pressure(q[0][Dim + 1], g);
    return of_pressure(q[0][Dim + 1] + reflection(q[0], along<Dim>(q[0], g), g), g);
  }

  /// Damps across the wall as if the flow went on linearly. Otherwise a first-order residual is an order
  /// larger in every wall cell than in the next, and an indicator made from it flags the whole wall.
  template <class T, class G>
  std::array<T, size> first_order(const std::array<std::array<T, size>, slots>& q, const G& g) const {
    std::array<T, size> result = flux(q, g);
    const T radius = 2.0 * g[Dim + 1] * g[Dim] * sqrt(gamma * q[0][Dim + 1] / q[0][0]);  // Zero if no-slip.
    const auto first = carried<Dim>(q[0]), second = carried<Dim>(q[1]);
    INLAY_UNROLL for (int v = 0; v < size; ++v) result[v] = result[v] - 0.5 * radius * (first[v] - second[v]);
    return result;
  }

 private:
  /// Density times sound speed times normal velocity, given the flow of volume. Zero if no-slip.
  template <class T, class G>
  static T reflection(const std::array<T, size>& q, const T& flow, const G& g) {
    return 2.0 * g[Dim + 1] / g[Dim] * sqrt(gamma * q[Dim + 1] * q[0]) * flow;
  }

  template <class T, class G>
  static std::array<T, size> of_pressure(const T& pressure, const G& g) {
    std::array<T, size> flux;
    flux[0] = flux[Dim + 1] = 0.0 * pressure;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux[1 + a] = pressure * g[a];
    return flux;
  }
};

/// A boundary that flow crosses. States: the cell, the free stream, the circulation.
template <int Dim>
struct OpenFlux {
  static constexpr int size = Dim + 2, slots = 3, near = 1, tape = 320;
  static constexpr bool hot = false;
  /// After the area: the position from the vortex, then the exterior state less the free stream.
  static constexpr int position = Dim + 1, excess = position + 2, constants = excess + size;
  template <class T>
  using State = std::array<T, size>;

  mesh::BoundaryKind kind = mesh::BoundaryKind::farfield;
  bool heated = false;  ///< Whether any boundary gives the flow another total temperature.

  template <class T, class G>
  State<T> flux(const std::array<State<T>, slots>& q, const G& g) const {
    State<T> state = q[0];
    if (kind == mesh::BoundaryKind::farfield) state = characteristic(q[0], exterior(q[1], q[2][0], g), g);
    if (kind == mesh::BoundaryKind::inflow) state = from_reservoir(q[0], prescribed(q[1], g));
    if (kind == mesh::BoundaryKind::outflow) {
      // A back pressure cannot reach into flow that leaves faster than sound.
      const T speed = along<Dim>(state, g) / g[Dim];
      const auto subsonic = positive(value(gamma * state[Dim + 1] / state[0] - speed * speed));
      state[Dim + 1] = state[Dim + 1] + subsonic * (prescribed(q[1], g)[Dim + 1] - state[Dim + 1]);
    }
    return euler_flux<Dim>(state, g);
  }

  template <class T, class G>
  State<T> compact(const std::array<State<T>, slots>& q, const G& g, double) const {
    return flux(q, g);
  }

 private:
  template <class T, class G>
  static State<T> prescribed(State<T> state, const G& g) {
    INLAY_UNROLL for (int v = 0; v < size; ++v) state[v] = state[v] + g[excess + v];
    return state;
  }

  /// Adds the compressible point vortex of Thomas and Salas, to first order in its strength.
  template <class T, class G>
  static State<T> exterior(State<T> state, const T& strength, const G& g) {
    const auto x = g[position], y = g[position + 1];
    const T across = x * state[2] - y * state[1];
    const T swirl = strength / (x * x + y * y - across * across / gamma);
    const T pressure = swirl * across;
    state[0] = state[0] + pressure / gamma;
    state[1] = state[1] + swirl * y;
    state[2] = state[2] - swirl * x;
    state[Dim + 1] = state[Dim + 1] + pressure;
    return prescribed(state, g);
  }

  /// Takes each wave from the side that it comes from.
  template <class T, class G>
  State<T> characteristic(const State<T>& inside, State<T> state, const G& g) const {
    std::array<std::decay_t<decltype(g[0])>, Dim> normal;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) normal[a] = g[a] / g[Dim];
    const T sound_squared = gamma * (state[Dim + 1] / state[0]);
    const T sound = sqrt(sound_squared), impedance = state[0] * sound;
    const T speed = along<Dim>(state, normal);
    T speed_jump = along<Dim>(inside, normal) - speed;
    const T pressure_jump = inside[Dim + 1] - state[Dim + 1];
    const auto leaving = [](const T& wave_speed) {
      constexpr double rounding = 0.01;
      return 0.5 + 0.5 * wave_speed / sqrt(wave_speed * wave_speed + rounding * rounding);
    };
    const T convected = leaving(speed);
    // A wake is slow because it is hot, not because a wave is coming in.
    // Heat that a wall put in slows nothing, so the total temperature's excess is then taken out.
    const T warmth =
        heated ? (gamma - 1) / (2 * gamma) * (along<Dim>(state, &state[1]) - along<Dim>(inside, &inside[1]))
               : inside[Dim + 1] / inside[0] - state[Dim + 1] / state[0];
    const T heating = warmth - (gamma - 1) / gamma * pressure_jump / state[0];
    speed_jump =
        speed_jump + gamma / (gamma - 1) * convected * speed * heating / along<Dim>(state, &state[1]);
    const T forward = 0.5 * (leaving(speed + sound) - convected) * (pressure_jump + impedance * speed_jump);
    const T backward = 0.5 * (leaving(speed - sound) - convected) * (pressure_jump - impedance * speed_jump);
    const T pressure = forward + backward, push = (forward - backward) / impedance;
    INLAY_UNROLL for (int v = 0; v < size; ++v) state[v] = state[v] + convected * (inside[v] - state[v]);
    state[0] = state[0] + pressure / sound_squared;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) state[1 + a] = state[1 + a] + push * normal[a];
    state[Dim + 1] = state[Dim + 1] + pressure;
    return state;
  }

  /// The direction, total pressure and total temperature of `state`, at the cell's speed.
  template <class T>
  static State<T> from_reservoir(const State<T>& inside, State<T> state) {
    static_assert(gamma == 1.4, "the isentrope's exponent is written out");
    const T speed_squared = along<Dim>(state, &state[1]);
    const T ratio = along<Dim>(inside, &state[1]) / speed_squared;
    const T warming =
        1.0 + (gamma - 1) / (2 * gamma) * speed_squared * (1.0 - ratio * ratio) * state[0] / state[Dim + 1];
    const T compression = warming * warming * sqrt(warming);
    state[0] = state[0] * compression;
    INLAY_UNROLL for (int a = 1; a <= Dim; ++a) state[a] = ratio * state[a];
    state[Dim + 1] = state[Dim + 1] * compression * warming;
    return state;
  }
};

/// The inner flux between a cell and its mirror image. States: the cell and the next one inwards.
template <int Dim, class Inner>
struct SymmetryFlux {
  static constexpr int size = Dim + 2, slots = 2, constants = Dim + 2, near = 1, tape = Inner::tape + 64;
  static constexpr bool hot = false;
  template <class T>
  using State = std::array<T, size>;

  Inner inner;

  template <class T, class G>
  State<T> flux(const std::array<State<T>, slots>& q, const G& g) const {
    return inner.flux(std::array{q[0], mirrored(q[0], g), q[1], mirrored(q[1], g)}, g);
  }

  template <class T, class G>
  State<T> compact(const std::array<State<T>, slots>& q, const G& g, double damping) const {
    return inner.compact(std::array{q[0], mirrored(q[0], g), q[1], mirrored(q[1], g)}, g, damping);
  }

 private:
  template <class T, class G>
  static State<T> mirrored(State<T> state, const G& g) {
    const T normal = along<Dim>(state, g) * (2.0 / (g[Dim] * g[Dim]));
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) state[1 + a] = state[1 + a] - normal * g[a];
    return state;
  }
};

}  // namespace inlay::flow
