#pragma once

#include "physics/euler.hpp"

// The inviscid fluxes of boundaries that no flow crosses.
namespace inlay::flow {

/// Pressure alone, extrapolated from the two nearest cells: F = (0, p area, p sweep).
template <int Dim>
struct WallFlux {
  static constexpr int size = Dim + 2, slots = 2, near = 1, tape = 68;
  static constexpr bool hot = false;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  struct Metrics {
    std::array<T, Dim> area;  ///< Out of the fluid.
    T size;                   ///< The length of `area`.
    T extrapolation;          ///< The share of the two cells' difference: a half, or zero if no-slip.
    T sweep;
  };

  /// Adds the pressure of the wave that would stop the flow into a slip wall. Nothing else holds that flow
  /// back, and where a wake turns towards a wall it can grow until the cell has no pressure left.
  bool resists = false;

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    const auto& [cell, next] = q;
    const auto at_wall = [&](const T& first, const T& second) {
      return first + face.extrapolation * (first - second);
    };
    const T pressure = at_wall(cell.pressure(), next.pressure());
    if (!resists) return of_pressure(pressure, face);
    const T flow = at_wall(dot(cell.velocity(), face.area), dot(next.velocity(), face.area)) - face.sweep;
    return of_pressure(pressure + reflection(cell, flow, face), face);
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& face, double) const {
    const State<T>& cell = q.front();
    if (!resists) return of_pressure(cell.pressure(), face);
    return of_pressure(cell.pressure() + reflection(cell, dot(cell.velocity(), face.area) - face.sweep, face),
                       face);
  }

  /// Damps across the wall as if the flow went on linearly. Otherwise a first-order residual is an order
  /// larger in every wall cell than in the next, and an indicator made from it flags the whole wall.
  template <class T, class G>
  Conserved<T, Dim> first_order(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    const auto& [cell, next] = q;
    Conserved<T, Dim> result = flux(q, face);
    const T radius = 2.0 * face.extrapolation * face.size * sqrt(gamma * cell.pressure() / cell.density());
    const auto first = convected(cell), second = convected(next);
    INLAY_UNROLL for (int v = 0; v < size; ++v) result[v] = result[v] - 0.5 * radius * (first[v] - second[v]);
    return result;
  }

 private:
  /// Density times sound speed times normal velocity, given the flow of volume. Zero if no-slip.
  template <class T, class G>
  static T reflection(const State<T>& q, const T& flow, const Metrics<G>& face) {
    return 2.0 * face.extrapolation / face.size * sqrt(gamma * q.pressure() * q.density()) * flow;
  }

  template <class T, class G>
  static Conserved<T, Dim> of_pressure(const T& pressure, const Metrics<G>& face) {
    Conserved<T, Dim> flux;
    flux.mass() = 0.0 * pressure;
    flux.energy() = pressure * face.sweep;
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux.momentum()[a] = pressure * face.area[a];
    return flux;
  }
};

/// The inner flux between a cell and its mirror image. States: the cell and the next one inwards.
template <int Dim, class Inner>
struct SymmetryFlux {
  static constexpr int size = Dim + 2, slots = 2, near = 1, tape = Inner::tape + 64;
  static constexpr bool hot = false;
  template <class T>
  using State = Primitive<T, Dim>;
  template <class T>
  using Metrics = InnerMetrics<T, Dim>;

  Inner inner;

  template <class T, class G>
  Conserved<T, Dim> flux(const std::array<State<T>, slots>& q, const Metrics<G>& face) const {
    const auto& [cell, next] = q;
    return inner.flux(std::array{cell, mirrored(cell, face), next, mirrored(next, face)}, face);
  }

  template <class T, class G>
  Conserved<T, Dim> compact(const std::array<State<T>, slots>& q, const Metrics<G>& face,
                            double damping) const {
    const auto& [cell, next] = q;
    return inner.compact(std::array{cell, mirrored(cell, face), next, mirrored(next, face)}, face, damping);
  }

 private:
  template <class T, class G>
  static State<T> mirrored(State<T> q, const Metrics<G>& face) {
    const T normal = (dot(q.velocity(), face.area) - face.sweep) * (2.0 / (face.size * face.size));
    INLAY_UNROLL for (int a = 0; a < Dim; ++a) q.velocity()[a] = q.velocity()[a] - normal * face.area[a];
    return q;
  }
};

}  // namespace inlay::flow
