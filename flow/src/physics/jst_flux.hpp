#pragma once

#include "physics/euler.hpp"

namespace inlay::flow {

/// The central flux with the scalar dissipation of Jameson, Schmidt and Turkel (1981), its switches smoothed
/// so that Newton's method converges:
///
///     F = (F(left) + F(right)) / 2 - (|u . area - sweep| + c |area|) (second * D1 w - fourth * D3 w)
///
/// where D1 and D3 are the first and third differences across the face of the `convected` variables w.
template <int Dim>
struct JstFlux {
  static constexpr int size = Dim + 2, slots = 4, near = 2, tape = 244;
  static constexpr bool hot = true;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  using Metrics = InnerMetrics<T, Dim>;

  double added = 0;

  explicit JstFlux(const Settings& settings) : k2_(settings.k2), k4_(damped_k4(settings)) {}

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    const auto& [left, right, behind, beyond] = q;
    const T second =
        k2_ * shock_sensor(behind.pressure(), left.pressure(), right.pressure(), beyond.pressure()) +
        (face.least_second + added);
    const T fourth = k4_ * fourth_order_share(second, k4_);
    const T inner = second + 3.0 * fourth;
    const auto w_left = convected(left), w_right = convected(right);
    const auto w_behind = convected(behind), w_beyond = convected(beyond);
    Conserved<T, Dim> jump;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      jump[v] = inner * (w_right[v] - w_left[v]) - fourth * (w_beyond[v] - w_behind[v]);
    }
    return central_less(left, right, w_left, w_right, dissipation(left, right, jump, face), face);
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& face,
                            double damping) const {
    const auto& [left, right, behind, beyond] = q;
    const G second = k2_ * shock_sensor(value(behind.pressure()), value(left.pressure()),
                                        value(right.pressure()), value(beyond.pressure())) +
                     (face.least_second + added);
    // The fourth difference damps as this second one does at a wavelength of four cells.
    const G lumped = second + 2 * k4_ * fourth_order_share(second, k4_),
            weight = at_least(lumped, damping / 2);
    const auto w_left = convected(left), w_right = convected(right);
    // Incomplete factors need each wave damped by its own speed only. More would hide the modes of wakes and
    // vortices from them. Full damping, which is the last resort, spares nothing.
    Conserved<T, Dim> jump = carried_waves(left, right, (weight - lumped) * (1 - damping * damping), face);
    State<G> frozen_left, frozen_right;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      jump[v] = weight * (w_right[v] - w_left[v]) - jump[v];
      frozen_left[v] = value(left[v]);
      frozen_right[v] = value(right[v]);
    }
    return central_less(left, right, w_left, w_right, dissipation(frozen_left, frozen_right, jump, face),
                        face);
  }

 private:
  /// The part of the jump in w that is entropy and shear, times `weight`, and times the share of the spectral
  /// radius by which those waves are slower.
  template <class T, class G>
  static Conserved<T, Dim> carried_waves(const State<T>& left, const State<T>& right, const G& weight,
                                         const Metrics<G>& face) {
    State<G> mean;
    State<T> step;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      mean[v] = 0.5 * (value(left[v]) + value(right[v]));
      step[v] = right[v] - left[v];
    }
    const G sound_squared = gamma * mean.temperature(), sound = sqrt(sound_squared) * face.size;
    const G speed = dot(mean.velocity(), face.area) - face.sweep,
            share = weight * sound / (sound + sqrt(speed * speed));
    const T normal = dot(step.velocity(), face.area) / (face.size * face.size);
    Conserved<T, Dim> waves;
    waves.mass() = share * (step.density() - step.pressure() / sound_squared);
    waves.energy() = 0.5 * dot(mean.velocity(), mean.velocity()) * waves.mass();
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
      const T shear = share * mean.density() * (step.velocity()[a] - normal * face.area[a]);
      waves.momentum()[a] = shear + waves.mass() * mean.velocity()[a];
      waves.energy() = waves.energy() + shear * mean.velocity()[a];
    }
    return waves;
  }

  /// The spectral radius times `jump`.
  template <class S, class T, class G>
  static Conserved<T, Dim> dissipation(const State<S>& left, const State<S>& right, Conserved<T, Dim> jump,
                                       const Metrics<G>& face) {
    constexpr double rounding = 0.05;
    const S sound =
        sqrt(gamma * ((left.pressure() + right.pressure()) / (left.density() + right.density()))) * face.size;
    const S speed = 0.5 * (dot(left.velocity(), face.area) + dot(right.velocity(), face.area)) - face.sweep;
    const S radius = sqrt(speed * speed + rounding * rounding * (sound * sound)) + sound;
    INLAY_UNROLL for (T& part : jump) part = radius * part;
    return jump;
  }

  /// The mean of the two cells' fluxes, less the dissipation that `flux` holds at first.
  template <class T, class G>
  static Conserved<T, Dim> central_less(const State<T>& left, const State<T>& right,
                                        const Conserved<T, Dim>& w_left, const Conserved<T, Dim>& w_right,
                                        Conserved<T, Dim> flux, const Metrics<G>& face) {
    const T left_speed = 0.5 * (dot(left.velocity(), face.area) - face.sweep),
            right_speed = 0.5 * (dot(right.velocity(), face.area) - face.sweep);
    const T pressure = 0.5 * (left.pressure() + right.pressure());
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      flux[v] = left_speed * w_left[v] + right_speed * w_right[v] - flux[v];
    }
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux.momentum()[a] =
        flux.momentum()[a] + pressure * face.area[a];
    flux.energy() = flux.energy() + pressure * face.sweep;
    return flux;
  }

  double k2_, k4_;
};

}  // namespace inlay::flow
