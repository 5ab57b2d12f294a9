#pragma once

#include "physics/viscous_kernels.hpp"

namespace inlay::flow {

/// The Spalart-Allmaras equation of one cell, in the negative-safe form of Allmaras, Johnson and Spalart
/// (2012), but for the diffusion that `ViscousFlux` has. Convection is first-order upwind. In a rotating
/// frame it is relative to the grid, and the vorticity is the absolute one, so that still air makes no
/// turbulence.
///
///     u . grad v = production - destruction + (div((nu + v) grad v) + cb2 |grad v|^2) / sigma
///
/// States: the cell, then its neighbour on each side.
template <int Dim>
struct SpalartAllmaras {
  static constexpr int size = Dim + 3, sides = 2 * Dim, slots = 1 + sides, near = slots,
                       tape = Dim == 2 ? 320 : 510;
  static constexpr std::pair outputs{Dim + 2, size};
  static constexpr bool hot = true;
  template <class T>
  using State = Primitive<T, Dim, true>;
  template <class T>
  using Residual = Conserved<T, Dim, true>;
  template <class T>
  struct Side {
    std::array<T, Dim> area;  ///< Outward.
    T area_over_distance;     ///< The distance is between the centres.
    T sign;                   ///< On the neighbour: -1 at a wall, whose neighbour is the cell, and else 1.
    T is_interpolated;        ///< 1 if the neighbour is, so that an undershoot below zero is cut off; else 0.
    T sweep;
  };
  template <class T>
  struct Metrics {
    std::array<Side<T>, 2 * Dim> sides;  ///< The low and the high one of each axis in turn.
    T volume;
    T over_distance_squared;  ///< From the wall.
    /// What its walls' motion adds to the sum of area x velocity difference: the z component, then x and y.
    std::array<T, Dim == 2 ? 1 : 3> wall_curl;
  };

  Viscosity viscosity;

  template <class T, class G>
  Residual<T> flux(const std::array<State<T>, slots>& q, const Metrics<G>& metrics) const {
    return equation<false>(q, metrics);
  }

  /// The same value, without the derivatives of production and diffusivity, which would cost the diagonal its
  /// dominance.
  template <class T, class G>
  Residual<T> compact(const std::array<State<T>, slots>& q, const Metrics<G>& metrics, double) const {
    return equation<true>(q, metrics);
  }

 private:
  static constexpr double cb1 = 0.1355, cb2 = 0.622, kappa = 0.41;
  static constexpr double cw1 = cb1 / (kappa * kappa) + (1 + cb2) / sigma, cw2 = 0.3, cw3 = 2;
  static constexpr double ct3 = 1.2, ct4 = 0.5, cv2 = 0.7, cv3 = 0.9;

  template <bool Compact, class T, class G>
  Residual<T> equation(const std::array<State<T>, slots>& q, const Metrics<G>& metrics) const {
    const State<T>& cell = q.front();
    const T& own = cell.turbulence();
    const T nu = viscosity.laminar(cell.temperature()) / cell.density();
    const T nu_tilde = viscosity.kinematic(own);
    Residual<T> result;
    T transport = 0.0 * own;
    INLAY_UNROLL for (T& part : result) part = transport;
    std::array<T, Dim == 2 ? 1 : 3> curl;
    INLAY_UNROLL for (int a = 0; a < curl.size(); ++a) curl[a] = transport + metrics.wall_curl[a];
    std::array<T, Dim> spans;  // The variable's rise across the cell, from neighbour to neighbour.
    INLAY_UNROLL for (int s = 0; s < sides; ++s) {
      const Side<G>& side = metrics.sides[s];
      const State<T>& neighbour = q[1 + s];
      const T& other = neighbour.turbulence();
      const T rise = side.sign * (1 - side.is_interpolated * positive(-value(other))) * other - own;
      const T speed = dot(cell.velocity(), side.area) - side.sweep;
      const T half = 0.5 * viscosity.kinematic(rise), on_face = nu_tilde + half;
      spans[s / 2] = s % 2 == 0 ? rise : rise - spans[s / 2];
      const auto is_wall = 0.5 - 0.5 * side.sign;
      T diffusivity = is_wall * nu + on_face * positive(value(on_face)) + cb2 * half;
      if constexpr (Compact) diffusivity = without_slope(diffusivity);
      transport = transport +
                  (speed * positive(-value(speed)) - side.area_over_distance / sigma * diffusivity) * rise;
      std::array<T, Dim> step;
      INLAY_UNROLL for (int a = 0; a < Dim; ++a) step[a] =
          side.sign * neighbour.velocity()[a] - cell.velocity()[a];
      INLAY_UNROLL for (int a = 0; a < curl.size(); ++a) {
        curl[a] = curl[a] + side.area[a] * step[(a + 1) % Dim] - side.area[(a + 1) % Dim] * step[a];
      }
    }
    T skewed = cross_products(spans, metrics);
    if constexpr (Compact) skewed = without_slope(skewed);
    transport = transport - cb2 / sigma * viscosity.kinematic(skewed);
    T squares = curl[0] * curl[0];
    INLAY_UNROLL for (int a = 1; a < curl.size(); ++a) squares = squares + curl[a] * curl[a];
    // The floor keeps the root smooth in uniform flow. It is far below any rate that makes turbulence.
    const auto floor = 1e-3 * viscosity.free_stream * metrics.over_distance_squared + 1e-12;
    const T vorticity = sqrt(squares * (0.25 / (metrics.volume * metrics.volume)) + floor * floor);
    result.turbulence() =
        transport - metrics.volume * source<Compact>(own, nu_tilde / nu,
                                                     nu_tilde * metrics.over_distance_squared, vorticity);
    return result;
  }

  /// What skewed axes add to the square of the gradient, times the volume.
  template <class T, class G>
  static T cross_products(const std::array<T, Dim>& spans, const Metrics<G>& metrics) {
    T sum;
    INLAY_UNROLL for (int a = 0; a < (Dim == 2 ? 1 : 3); ++a) {
      const int b = (a + 1) % Dim;
      const auto areas = [&](int axis, int c) {
        return metrics.sides[2 * axis + 1].area[c] - metrics.sides[2 * axis].area[c];
      };
      auto skew = areas(a, 0) * areas(b, 0);
      INLAY_UNROLL for (int c = 1; c < Dim; ++c) skew = skew + areas(a, c) * areas(b, c);
      const T product = skew * (spans[a] * spans[b]);
      sum = a == 0 ? product : sum + product;
    }
    return 0.125 / metrics.volume * sum;
  }

  /// Production less destruction. `rate` is the variable over the squared wall distance.
  template <bool Compact, class T>
  T source(const T& own, const T& any_chi, const T& rate, const T& vorticity) const {
    const auto is_positive = positive(value(own));
    const T chi = any_chi * is_positive;
    const T fv2 = 1.0 - chi / (1.0 + chi * Viscosity::damping(chi));
    const T scaled_rate = rate * (is_positive / (kappa * kappa));
    const T extra = scaled_rate * fv2;
    const auto is_limited = positive(-cv2 * value(vorticity) - value(extra));
    const T limited_extra = extra * is_limited;
    const T modified = vorticity + (extra - limited_extra) +
                       is_limited * vorticity * (cv2 * cv2 * vorticity + cv3 * limited_extra) /
                           ((cv3 - 2 * cv2) * vorticity - limited_extra);
    const T ratio = scaled_rate / modified;
    const auto is_capped = positive(value(ratio) - 10);
    const T r = ratio * (1 - is_capped) + 10 * is_capped;
    const T r_cubed = r * r * r, gain = r + cw2 * (r_cubed * r_cubed - r), gain_cubed = gain * gain * gain;
    constexpr double cw3_6 = cw3 * cw3 * cw3 * cw3 * cw3 * cw3;
    const T fw = gain * sqrt(inverse_cube_root((gain_cubed * gain_cubed + cw3_6) / (1 + cw3_6)));
    const T ft2 = ct3 * decay(ct4 * chi * chi);
    T production = is_positive * cb1 * (1.0 - ft2) * modified * own;
    if constexpr (Compact) production = without_slope(production);
    const T destruction = is_positive * (cw1 * fw - cb1 / (kappa * kappa) * ft2) * rate * own;
    return production - destruction + (1 - is_positive) * (cb1 * (1 - ct3) * vorticity + cw1 * rate) * own;
  }
};

}  // namespace inlay::flow
