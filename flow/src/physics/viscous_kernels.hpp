#pragma once

#include <inlay/flow/gas.hpp>

#include "physics/inviscid_kernels.hpp"

namespace inlay::flow {

inline constexpr double prandtl = 0.72, turbulent_prandtl = 0.9;
/// The Prandtl number of the Spalart-Allmaras variable.
inline constexpr double sigma = 2.0 / 3;

/// The viscosities of air in the solver's units.
struct Viscosity {
  double free_stream = 0;
  double sutherland = 0;  ///< Sutherland's constant over the free stream's temperature.

  explicit Viscosity(const Settings& settings)
      : free_stream(free_speed(settings) / settings.reynolds), sutherland(110.4 / settings.temperature) {}

  template <class T>
  T laminar(const T& temperature) const {
    return free_stream * (1 + sutherland) * (temperature * sqrt(temperature) / (temperature + sutherland));
  }

  /// The Spalart-Allmaras variable as a kinematic viscosity.
  template <class T>
  T kinematic(const T& variable) const {
    return free_stream / turbulence_scale * variable;
  }

  /// The function fv1 of the ratio chi, which must not be negative.
  template <class T>
  static T damping(const T& chi) {
    constexpr double cv1 = 7.1;
    const T cube = chi * chi * chi;
    return cube / (cube + cv1 * cv1 * cv1);
  }

  /// The function fn of a ratio chi that is not positive.
  template <class T>
  static T negative_damping(const T& chi) {
    constexpr double cn1 = 16;
    const T cube = chi * chi * chi;
    return (cn1 + cube) / (cn1 - cube);
  }
};

/// Stress and heat flux, from differences in index space. States: left, right, then for each other axis the
/// neighbours of left and right on the high side and on the low side. Constants: the area vector, then the
/// gradient of each index, the face's own first.
///
/// In turbulent flow it also has the parts of the Spalart-Allmaras diffusion that need a face's states: all
/// that the laminar viscosity or a negative variable carries, and what a positive one carries along the face
/// where the grid is skewed.
template <int Dim, bool Turbulent>
struct ViscousFlux {
  static constexpr int size = Dim + (Turbulent ? 3 : 2), slots = 4 * Dim - 2, near = 2;
  static constexpr int constants = Dim + Dim * Dim, tape = Dim == 2 ? 205 : 345;
  static constexpr std::pair outputs{1, size};
  static constexpr bool hot = true;
  template <class T>
  using State = std::array<T, size>;

  Viscosity viscosity;

  template <class T, class G>
  State<T> flux(const std::array<State<T>, slots>& q, const G& g) const {
    return with_axes<Dim>(q, g);
  }

  /// The thin-layer form.
  template <class T, class G>
  State<T> compact(const std::array<State<T>, slots>& q, const G& g, double) const {
    return with_axes<1>(q, g);
  }

 private:
  template <int Axes, class T, class G>
  State<T> with_axes(const std::array<State<T>, slots>& q, const G& g) const {
    State<T> mean;
    INLAY_UNROLL for (int v = 0; v < size; ++v) mean[v] = 0.5 * (q[0][v] + q[1][v]);
    const T temperature = mean[Dim + 1] / mean[0];
    std::array<std::array<T, Dim>, Dim> gradient;  // [velocity][coordinate]
    T heat, across, aside;  // The last two are the turbulence variable's gradient, times the area.
    INLAY_UNROLL for (int k = 0; k < Axes; ++k) {
      State<T> step;
      INLAY_UNROLL for (int v = 0; v < size; ++v) {
        step[v] = k == 0 ? q[1][v] - q[0][v]
                         : 0.25 * (q[4 * k - 2][v] + q[4 * k - 1][v] - q[4 * k][v] - q[4 * k + 1][v]);
      }
      const auto* index_gradient = &g[Dim + k * Dim];
      auto reach = index_gradient[0] * g[0];
      INLAY_UNROLL for (int b = 1; b < Dim; ++b) reach += index_gradient[b] * g[b];
      const T warming = reach * (step[Dim + 1] - temperature * step[0]);
      heat = k == 0 ? warming : heat + warming;
      if constexpr (Turbulent) {
        const T rise = reach * step[Dim + 2];
        if (k == 0) across = rise;
        if (k > 0) aside = k == 1 ? rise : aside + rise;
      }
      INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
        INLAY_UNROLL for (int b = 0; b < Dim; ++b) {
          const T part = step[1 + a] * index_gradient[b];
          gradient[a][b] = k == 0 ? part : gradient[a][b] + part;
        }
      }
    }

    T total = viscosity.laminar(temperature), conductivity = total / prandtl;
    State<T> flux;
    flux[0] = 0.0 * total;
    if constexpr (Turbulent) {
      const T any = mean[0] * viscosity.kinematic(mean[Dim + 2]);
      const T dynamic = any * positive(value(any)), negative = any - dynamic;
      const T eddy = dynamic * Viscosity::damping(dynamic / total);
      const T carrier = total + negative * Viscosity::negative_damping(negative / total);
      T diffused = carrier * across;
      if constexpr (Axes > 1) diffused = diffused + (carrier + dynamic) * aside;
      flux[Dim + 2] = -1 / sigma * diffused / mean[0];
      total = total + eddy;
      conductivity = conductivity + eddy / turbulent_prandtl;
    }
    T divergence = gradient[0][0];
    INLAY_UNROLL for (int a = 1; a < Dim; ++a) divergence = divergence + gradient[a][a];
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
      T strain = 2.0 / 3 * g[a] * divergence;
      INLAY_UNROLL for (int b = 0; b < Dim; ++b) strain = strain - (gradient[a][b] + gradient[b][a]) * g[b];
      flux[1 + a] = total * strain;
    }
    flux[Dim + 1] = along<Dim>(flux, &mean[1]) - gamma / (gamma - 1) * conductivity * heat / mean[0];
    return flux;
  }
};

/// The stress and the heat flux on a no-slip wall. Constants: the unit normal; the area over the height of
/// the cell's centre; the wall's temperature, or zero if it is adiabatic.
template <int Dim>
struct WallStress {
  static constexpr int size = Dim + 2, slots = 1, constants = Dim + 2, near = 1, tape = 64;
  static constexpr bool hot = false;

  Viscosity viscosity;

  template <class T, class G>
  std::array<T, size> flux(const std::array<std::array<T, size>, slots>& q, const G& g) const {
    const T temperature = q[0][Dim + 1] / q[0][0], excess = (temperature - g[Dim + 1]) * positive(g[Dim + 1]);
    const T drag = g[Dim] * viscosity.laminar(temperature - 0.5 * excess);
    const T normal = along<Dim>(q[0], g) / 3.0;
    std::array<T, size> flux;
    flux[0] = 0.0 * drag;
    flux[Dim + 1] = gamma / ((gamma - 1) * prandtl) * drag * excess;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux[1 + a] = drag * (q[0][1 + a] + normal * g[a]);
    return flux;
  }

  template <class T, class G>
  std::array<T, size> compact(const std::array<std::array<T, size>, slots>& q, const G& g, double) const {
    return flux(q, g);
  }
};

}  // namespace inlay::flow
