#pragma once

#include <inlay/flow/settings.hpp>

#include "physics/variables.hpp"

// What the inviscid fluxes share.
namespace inlay::flow {

/// The metrics of a face between two cells.
template <class T, int Dim>
struct InnerMetrics {
  std::array<T, Dim> area;  ///< From the left cell to the right.
  T size;                   ///< The length of `area`.
  T least_second;           ///< The least weight of the second difference.
  T sweep;                  ///< The volume that the face sweeps along `area` in unit time.
};

/// Density, momentum and total enthalpy per volume. Damping these keeps the total enthalpy uniform.
template <class T, int Dim>
Conserved<T, Dim> convected(const Primitive<T, Dim>& q) {
  Conserved<T, Dim> w;
  w.mass() = q.density();
  INLAY_UNROLL for (int a = 0; a < Dim; ++a) w.momentum()[a] = q.density() * q.velocity()[a];
  w.energy() = gamma / (gamma - 1) * q.pressure() + 0.5 * dot(w.momentum(), q.velocity());
  return w;
}

/// F(q) . area = (u . area - sweep) (rho, rho u, rho H) + (0, p area, p sweep)
template <class T, int Dim, class Vector, class Sweep = double>
Conserved<T, Dim> euler_flux(const Primitive<T, Dim>& q, const Vector& area, const Sweep& sweep = 0) {
  Conserved<T, Dim> flux = convected(q);
  const T speed = dot(q.velocity(), area) - sweep;
  INLAY_UNROLL for (T& part : flux) part = part * speed;
  INLAY_UNROLL for (int a = 0; a < Dim; ++a) flux.momentum()[a] = flux.momentum()[a] + q.pressure() * area[a];
  flux.energy() = flux.energy() + q.pressure() * sweep;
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

}  // namespace inlay::flow
