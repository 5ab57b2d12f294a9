#pragma once

#include <inlay/flow/gas.hpp>

#include "physics/variables.hpp"

namespace inlay::flow {

inline constexpr double prandtl = 0.72, turbulent_prandtl = 0.9;
/// The Prandtl number of the Spalart-Allmaras variable.
inline constexpr double sigma = 2.0 / 3;

/// The viscosities of air in the solver's units.
struct Viscosity {
  double free_stream = 0;
  double sutherland = 0;  ///< Sutherland's constant over the free stream's temperature.

  explicit Viscosity(const Settings& settings)
      : free_stream(reference_speed(settings) / settings.reynolds),
        sutherland(110.4 / settings.temperature) {}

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

/// Stress and heat flux: F = -(0, tau . area, (u . tau + k grad T) . area), with Stokes' tau. A gradient is
/// the sum over the axes of the difference along each, times the gradient of its index. States: left, right,
/// then for each other axis the neighbours of left and right on the high side and on the low side.
///
/// In turbulent flow it also has the parts of the Spalart-Allmaras diffusion that need a face's states: all
/// that the laminar viscosity or a negative variable carries, and what a positive one carries along the face
/// where the grid is skewed. With `Quadratic`, the turbulent stress follows QCR2000.
template <int Dim, bool Turbulent, bool Quadratic = false>
struct ViscousFlux {
  static constexpr int size = Dim + (Turbulent ? 3 : 2), slots = 4 * Dim - 2, near = 2;
  static constexpr int tape = Quadratic ? (Dim == 2 ? 250 : 440) : (Dim == 2 ? 205 : 345);
  static constexpr std::pair outputs{1, size};
  static constexpr bool hot = true;
  template <class T>
  using State = Primitive<T, Dim, Turbulent>;
  template <class T>
  using Flux = Conserved<T, Dim, Turbulent>;
  template <class T>
  struct Metrics {
    std::array<T, Dim> area;
    std::array<std::array<T, Dim>, Dim> index_gradients;  ///< The face's own axis first.
  };

  Viscosity viscosity;

  template <class T, class G>
  Flux<T> flux(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    return with_axes<Dim>(q, face);
  }

  /// The thin-layer form.
  template <class T, class G>
  Flux<T> compact(const std::array<State<T>, slots>& q, const Metrics<G>& face, double) const {
    return with_axes<1>(q, face);
  }

 private:
  /// The change over one cell along an axis, at the face.
  template <class T>
  static State<T> difference(const std::array<State<T>, slots>& q, int axis) {
    const int high = 4 * axis - 2, low = 4 * axis;
    State<T> step;
    INLAY_UNROLL for (int v = 0; v < size; ++v) {
      step[v] =
          axis == 0 ? q[1][v] - q[0][v] : 0.25 * (q[high][v] + q[high + 1][v] - q[low][v] - q[low + 1][v]);
    }
    return step;
  }

  /// What QCR2000 (Spalart, 2000) adds to -tau . area. It takes 0.3 (O tau - tau O) off Boussinesq's stress,
  /// with the rotation O = (G - G') / |G| of the velocity gradient G. That is 0.6 eddy (G G' - G' G) / |G|.
  template <class T, class G>
  static std::array<T, Dim> quadratic_stress(const std::array<std::array<T, Dim>, Dim>& gradient,
                                             const T& eddy, const std::array<G, Dim>& area) {
    constexpr double ccr1 = 0.3, uniform_flow = 1e-100;  // Keeps it from dividing zero by zero.
    std::array<std::array<T, Dim>, Dim> transpose;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
      INLAY_UNROLL for (int b = 0; b < Dim; ++b) transpose[a][b] = gradient[b][a];
    }
    const auto times = [](const auto& matrix, const auto& vector) {
      std::array<T, Dim> product;
      INLAY_UNROLL for (int a = 0; a < Dim; ++a) product[a] = dot(std::span(matrix[a]), vector);
      return product;
    };
    T square = dot(std::span(gradient[0]), gradient[0]) + uniform_flow;
    INLAY_UNROLL for (int a = 1; a < Dim; ++a) square = square + dot(std::span(gradient[a]), gradient[a]);
    const T factor = 2 * ccr1 * eddy / sqrt(square);
    std::array<T, Dim> stress = times(gradient, times(transpose, area));
    const std::array<T, Dim> swapped = times(transpose, times(gradient, area));
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) stress[a] = factor * (stress[a] - swapped[a]);
    return stress;
  }

  template <int Axes, class T, class G>
  Flux<T> with_axes(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    State<T> mean;
    INLAY_UNROLL for (int v = 0; v < size; ++v) mean[v] = 0.5 * (q[0][v] + q[1][v]);
    const T temperature = mean.temperature();
    std::array<std::array<T, Dim>, Dim> gradient;  // [velocity][coordinate]
    T heat{};                                      // rho grad T . area
    // The turbulence variable's gradient . area, from the face's own axis and from the others.
    T across{}, aside{};
    INLAY_UNROLL for (int k = 0; k < Axes; ++k) {
      const State<T> step = difference(q, k);
      const G reach = dot(std::span(face.index_gradients[k]), face.area);
      const T warming = reach * (step.pressure() - temperature * step.density());
      heat = k == 0 ? warming : heat + warming;
      if constexpr (Turbulent) {
        const T rise = reach * step.turbulence();
        if (k == 0) across = rise;
        if (k > 0) aside = k == 1 ? rise : aside + rise;
      }
      INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
        INLAY_UNROLL for (int b = 0; b < Dim; ++b) {
          const T part = step.velocity()[a] * face.index_gradients[k][b];
          gradient[a][b] = k == 0 ? part : gradient[a][b] + part;
        }
      }
    }

    T mu = viscosity.laminar(temperature), conductivity = mu / prandtl;
    Flux<T> flux;
    flux.mass() = 0.0 * mu;
    [[maybe_unused]] std::array<T, Dim> quadratic;
    if constexpr (Turbulent) {
      const T mu_tilde = mean.density() * viscosity.kinematic(mean.turbulence());
      const T above_zero = mu_tilde * positive(value(mu_tilde)), below_zero = mu_tilde - above_zero;
      const T eddy = above_zero * Viscosity::damping(above_zero / mu);
      const T diffusivity = mu + below_zero * Viscosity::negative_damping(below_zero / mu);
      T diffused = diffusivity * across;
      if constexpr (Axes > 1) diffused = diffused + (diffusivity + above_zero) * aside;
      flux.turbulence() = -1 / sigma * diffused / mean.density();
      if constexpr (Quadratic) quadratic = quadratic_stress(gradient, eddy, face.area);
      mu = mu + eddy;
      conductivity = conductivity + eddy / turbulent_prandtl;
    }
    T divergence = gradient[0][0];
    INLAY_UNROLL for (int a = 1; a < Dim; ++a) divergence = divergence + gradient[a][a];
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) {
      T strain = 2.0 / 3 * face.area[a] * divergence;
      INLAY_UNROLL for (int b = 0; b < Dim; ++b) strain =
          strain - (gradient[a][b] + gradient[b][a]) * face.area[b];
      flux.momentum()[a] = mu * strain;
      if constexpr (Quadratic) flux.momentum()[a] = flux.momentum()[a] + quadratic[a];
    }
    flux.energy() =
        dot(flux.momentum(), mean.velocity()) - gamma / (gamma - 1) * conductivity * heat / mean.density();
    return flux;
  }
};

/// The stress and the heat flux on a no-slip wall, from the differences between the cell and the wall.
template <int Dim>
struct WallStress {
  static constexpr int size = Dim + 2, slots = 1, near = 1, tape = 80;
  static constexpr bool hot = false;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  struct Metrics {
    std::array<T, Dim> normal;
    T area_over_height;  ///< The height is that of the cell's centre.
    T temperature;       ///< Zero if the wall is adiabatic.
    std::array<T, Dim> velocity;
    std::array<T, Dim> rigid;  ///< The velocity that the cell would have as a part of the wall's body.
  };

  Viscosity viscosity;

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& wall) const {
    const State<T>& cell = q.front();
    const T temperature = cell.temperature(),
            excess = (temperature - wall.temperature) * positive(value(wall.temperature));
    const T drag = wall.area_over_height * viscosity.laminar(temperature - 0.5 * excess);
    std::array<T, Dim> slip;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) slip[a] = cell.velocity()[a] - wall.rigid[a];
    const T normal = dot(std::span(slip), wall.normal) / 3.0;
    Conserved<T, Dim> flux;
    flux.mass() = 0.0 * drag;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux.momentum()[a] =
        drag * (slip[a] + normal * wall.normal[a]);
    flux.energy() = gamma / ((gamma - 1) * prandtl) * drag * excess + dot(flux.momentum(), wall.velocity);
    return flux;
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& wall, double) const {
    return flux(q, wall);
  }
};

}  // namespace inlay::flow
