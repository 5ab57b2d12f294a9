#pragma once

#include <inlay/flow/gas.hpp>

#include "physics/jst_flux.hpp"

namespace inlay::flow {

/// The inviscid flux of viscous flow: a central flux in split form, less a matrix dissipation that damps each
/// wave by its own speed (Swanson and Turkel 1992). The fourth difference of velocity costs total pressure,
/// and so drag, and has the weight k4. That of density and pressure costs next to nothing, and has at least
/// an upwind scheme's. The metrics' `least_second` is not read.
template <int Dim>
struct SplitFlux {
  static constexpr int size = Dim + 2, slots = 4, near = 2, tape = 280;
  static constexpr bool hot = true;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  using Metrics = InnerMetrics<T, Dim>;

  double added = 0;

  explicit SplitFlux(const Settings& settings)
      : k2_(settings.k2),
        k4_(damped_k4(settings)),
        scalar_k4_(std::max(k4_, upwind_k4)),
        low_mach_(std::clamp(reference_mach(settings), 0.1, 1.0)),
        convective_floor_(0.025 * low_mach_) {}

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    const auto& [left, right, behind, beyond] = q;
    const T second =
        k2_ * shock_sensor(behind.pressure(), left.pressure(), right.pressure(), beyond.pressure()) + added;
    const T fading = fourth_order_share(second, k4_);
    const State<T> mean = mean_of(left, right);
    const T on_velocity = k4_ * fading, on_scalars = scalar_k4_ * fading;
    State<T> jump;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      const T step = right[v] - left[v];
      jump[v] =
          second * step - (is_scalar(v) ? on_scalars : on_velocity) * (beyond[v] - behind[v] - 3.0 * step);
    }
    return central_less(left, right, mean, dissipation(mean, jump, low_mach_, face), face);
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& face,
                            double damping) const {
    const auto& [left, right, behind, beyond] = q;
    const G second = k2_ * shock_sensor(value(behind.pressure()), value(left.pressure()),
                                        value(right.pressure()), value(beyond.pressure())) +
                     added;
    const State<T> mean = mean_of(left, right);
    State<G> frozen;
    INLAY_UNROLL for (int v = 0; v < size; ++v) frozen[v] = value(mean[v]);
    const auto lumped = [&](double k4) { return second + 2 * k4 * fourth_order_share(second, k4_); };
    const auto plain = lumped(k4_), on_velocity = at_least(plain, damping / 2);
    const auto on_scalars = at_least(lumped(scalar_k4_), damping / 2);
    const auto low_mach = at_least(low_mach_ * plain, damping / 2) / (on_velocity + 1e-100);
    State<T> jump;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      jump[v] = (is_scalar(v) ? on_scalars : on_velocity) * (right[v] - left[v]);
    }
    return central_less(left, right, mean, dissipation(frozen, jump, low_mach, face), face);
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
  Conserved<T, Dim> dissipation(const State<S>& mean, const State<T>& jump, const Z& low_mach,
                                const Metrics<G>& face) const {
    const S sound_squared = gamma * mean.temperature();
    const S floor = face.size * face.size * sound_squared, sound = sqrt(floor),
            speed = dot(mean.velocity(), face.area);
    const S relative = speed - face.sweep, fast = relative + sound, slow = relative - sound;
    const S forward = sqrt(fast * fast + acoustic_floor * acoustic_floor * floor);
    const S backward = sqrt(slow * slow + acoustic_floor * acoustic_floor * floor);
    const S convective = sqrt(relative * relative + convective_floor_ * convective_floor_ * floor);
    const S even = 0.5 * (forward + backward) - convective, odd = 0.5 * (forward - backward) / sound;
    const T normal = mean.density() * dot(jump.velocity(), face.area);
    const T mass = even / sound_squared * jump.pressure() + odd * normal;
    const T push = odd * jump.pressure() + even * (low_mach / (face.size * face.size)) * normal;
    const S inertia = convective * mean.density();
    Conserved<T, Dim> result;
    result.mass() = convective * jump.density() + mass;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
      result.momentum()[a] =
          result.mass() * mean.velocity()[a] + inertia * jump.velocity()[a] + push * face.area[a];
    }
    result.energy() = 0.5 * dot(mean.velocity(), mean.velocity()) * result.mass() +
                      inertia * dot(jump.velocity(), mean.velocity()) + push * speed +
                      (convective * jump.pressure() + mass * sound_squared) / (gamma - 1);
    return result;
  }

  /// Products of means, where the usual central flux has means of products. It then makes no kinetic energy,
  /// and uniform pressure and velocity stay uniform, on however coarse a grid (Shima, Kuya, Tamaki and Kawai
  /// 2021). The usual flux lets density grow without bound at poles and tips, unseen by the pressure sensor.
  template <class T, class G>
  static Conserved<T, Dim> central_less(const State<T>& left, const State<T>& right, const State<T>& mean,
                                        const Conserved<T, Dim>& dissipated, const Metrics<G>& face) {
    const T left_speed = 0.5 * dot(left.velocity(), face.area),
            right_speed = 0.5 * dot(right.velocity(), face.area);
    const T speed = left_speed + right_speed - face.sweep, mass = mean.density() * speed;
    Conserved<T, Dim> flux;
    flux.mass() = mass;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux.momentum()[a] =
        mass * mean.velocity()[a] + mean.pressure() * face.area[a];
    flux.energy() = 0.5 * mass * dot(left.velocity(), right.velocity()) +
                    mean.pressure() * speed / (gamma - 1) + left.pressure() * right_speed +
                    right.pressure() * left_speed;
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
