#pragma once

#include "physics/inviscid_kernels.hpp"

namespace inlay::flow {

/// The inviscid flux of viscous flow: a central flux in split form, less a matrix dissipation that damps each
/// wave by its own speed (Swanson and Turkel 1992). The fourth difference of velocity costs total pressure,
/// and so drag, and has the weight k4. That of density and pressure costs next to nothing, and has at least
/// an upwind scheme's. States and constants are those of `JstFlux`; the last constant is not read.
template <int Dim>
struct SplitFlux {
  static constexpr int size = Dim + 2, slots = 4, constants = Dim + 2, near = 2, tape = 280;
  static constexpr bool hot = true;
  template <class T>
  using State = std::array<T, size>;

  double added = 0;

  explicit SplitFlux(const Settings& settings)
      : k2_(settings.k2),
        k4_(damped_k4(settings)),
        scalar_k4_(std::max(k4_, upwind_k4)),
        low_mach_(std::clamp(settings.mach, 0.1, 1.0)),
        convective_floor_(0.025 * low_mach_) {}

  template <class T, class G>
  State<T> flux(const std::array<State<T>, slots>& q, const G& g) const {
    const T second = k2_ * shock_sensor(q[2][Dim + 1], q[0][Dim + 1], q[1][Dim + 1], q[3][Dim + 1]) + added;
    const T fading = fourth_order_share(second, k4_);
    const State<T> mean = mean_of(q[0], q[1]);
    const T on_velocity = k4_ * fading, on_scalars = scalar_k4_ * fading;
    State<T> jump;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      const T step = q[1][v] - q[0][v];
      jump[v] = second * step - (is_scalar(v) ? on_scalars : on_velocity) * (q[3][v] - q[2][v] - 3.0 * step);
    }
    return central_less(q[0], q[1], mean, dissipation(mean, jump, low_mach_, g), g);
  }

  template <class T, class G>
  State<T> compact(const std::array<State<T>, slots>& q, const G& g, double damping) const {
    const auto p = [&](int n) { return value(q[n][Dim + 1]); };
    const auto second = k2_ * shock_sensor(p(2), p(0), p(1), p(3)) + added;
    const State<T> mean = mean_of(q[0], q[1]);
    State<decltype(p(0))> frozen;
    INLAY_UNROLL for (int v = 0; v < size; ++v) frozen[v] = value(mean[v]);
    const auto lumped = [&](double k4) { return second + 2 * k4 * fourth_order_share(second, k4_); };
    const auto plain = lumped(k4_), on_velocity = at_least(plain, damping / 2);
    const auto on_scalars = at_least(lumped(scalar_k4_), damping / 2);
    const auto low_mach = at_least(low_mach_ * plain, damping / 2) / (on_velocity + 1e-100);
    State<T> jump;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      jump[v] = (is_scalar(v) ? on_scalars : on_velocity) * (q[1][v] - q[0][v]);
    }
    return central_less(q[0], q[1], mean, dissipation(frozen, jump, low_mach, g), g);
  }

 private:
  /// The fourth difference's weight in the third-order upwind scheme.
  static constexpr double upwind_k4 = 1.0 / 12;
  /// No acoustic wave counts as slower than this share of the speed of sound.
  static constexpr double acoustic_floor = 0.25;

  static constexpr bool is_scalar(int component) { return component == 0 || component == Dim + 1; }

  template <class T>
  static State<T> mean_of(const State<T>& left, State<T> right) {
    INLAY_UNROLL for (int v = 0; v < size; ++v) right[v] = 0.5 * (left[v] + right[v]);
    return right;
  }

  /// |A| times a jump in the primitive variables. `low_mach` scales the pressure that sound sets against a
  /// jump in normal velocity, which would otherwise grow without bound as the Mach number falls (Rieper
  /// 2011).
  template <class S, class T, class Z, class G>
  State<T> dissipation(const State<S>& mean, const State<T>& jump, const Z& low_mach, const G& g) const {
    const S sound_squared = gamma * (mean[Dim + 1] / mean[0]);
    const S floor = g[Dim] * g[Dim] * sound_squared, sound = sqrt(floor), speed = along<Dim>(mean, g);
    const S fast = speed + sound, slow = speed - sound;
    const S forward = sqrt(fast * fast + acoustic_floor * acoustic_floor * floor);
    const S backward = sqrt(slow * slow + acoustic_floor * acoustic_floor * floor);
    const S convected = sqrt(speed * speed + convective_floor_ * convective_floor_ * floor);
    const S even = 0.5 * (forward + backward) - convected, odd = 0.5 * (forward - backward) / sound;
    const T normal = mean[0] * along<Dim>(jump, g);
    const T mass = even / sound_squared * jump[Dim + 1] + odd * normal;
    const T push = odd * jump[Dim + 1] + even * (low_mach / (g[Dim] * g[Dim])) * normal;
    const S inertia = convected * mean[0];
    State<T> result;
    result[0] = convected * jump[0] + mass;
    INLAY_UNROLL for (int a = 1; a <= Dim; ++a) {
      result[a] = result[0] * mean[a] + inertia * jump[a] + push * g[a - 1];
    }
    result[Dim + 1] = 0.5 * along<Dim>(mean, &mean[1]) * result[0] + inertia * along<Dim>(jump, &mean[1]) +
                      push * speed + (convected * jump[Dim + 1] + mass * sound_squared) / (gamma - 1);
    return result;
  }

  /// Products of means, where the usual central flux has means of products. It then makes no kinetic energy,
  /// and uniform pressure and velocity stay uniform, on however coarse a grid (Shima, Kuya, Tamaki and Kawai
  /// 2021). The usual flux lets density grow without bound at poles and tips, unseen by the pressure sensor.
  template <class T, class G>
  static State<T> central_less(const State<T>& left, const State<T>& right, const State<T>& mean,
                               const State<T>& dissipated, const G& g) {
    const T left_speed = 0.5 * along<Dim>(left, g), right_speed = 0.5 * along<Dim>(right, g);
    const T speed = left_speed + right_speed, mass = mean[0] * speed;
    State<T> flux;
    flux[0] = mass;
    INLAY_UNROLL for (int a = 1; a <= Dim; ++a) flux[a] = mass * mean[a] + mean[Dim + 1] * g[a - 1];
    flux[Dim + 1] = 0.5 * mass * along<Dim>(left, &right[1]) + mean[Dim + 1] * speed / (gamma - 1) +
                    left[Dim + 1] * right_speed + right[Dim + 1] * left_speed;
    INLAY_UNROLL for (int v = 0; v < size; ++v) flux[v] = flux[v] - dissipated[v];
    return flux;
  }

  double k2_, k4_, scalar_k4_, low_mach_;
  double convective_floor_;  // As `acoustic_floor`, for the waves that go with the flow.
};

/// The flux between two cells: with matrix dissipation in viscous flow, else with scalar.
template <int Dim, bool Matrix>
using InnerFlux = std::conditional_t<Matrix, SplitFlux<Dim>, JstFlux<Dim>>;

}  // namespace inlay::flow
