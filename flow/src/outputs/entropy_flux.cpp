#include "outputs/entropy_flux.hpp"

#include "outputs/loads.hpp"
#include "physics/split_flux.hpp"
#include "physics/thin_layers.hpp"

namespace inlay::flow {
namespace {

template <int Dim, bool Matrix>
State flux_through(const Operator& equations, const mesh::InnerFace& face) {
  State flux{};
  if (face.area == mesh::Point{}) return flux;
  std::array<Primitive<double, Dim>, 4> q{};
  for (int n = 0; n < 4; ++n) std::copy_n(equations.state(face.slots[n]), q[n].size(), q[n].begin());
  const Settings& settings = equations.settings();
  const InnerMetrics<double, Dim> metrics{
      coordinates<Dim>(face.area), norm(face.area),
      Matrix ? 0 : thin_layer_weight(equations.slots().composite(), face, damped_k4(settings))};
  std::ranges::copy(InnerFlux<Dim, Matrix>(settings).flux(q, metrics), flux.begin());
  return flux;
}

}  // namespace

State EntropyFlux::inviscid_flux(const mesh::InnerFace& face) const {
  const bool flat = equations_.dim() == 2;
  if (equations_.settings().model == Model::euler)
    return flat ? flux_through<2, false>(equations_, face) : flux_through<3, false>(equations_, face);
  return flat ? flux_through<2, true>(equations_, face) : flux_through<3, true>(equations_, face);
}

double EntropyFlux::drag_of(double s) const {
  const Settings& settings = equations_.settings();
  if (settings.model == Model::euler) return entropy_drag(settings, s);
  return s / ((gamma - 1) * free_speed(settings) * dynamic_pressure(settings) * settings.reference_area);
}

double EntropyFlux::mixing_drag(const double* state) const {
  const double s = entropy(state, equations_.dim());
  return entropy_drag(equations_.settings(), s) - drag_of(s);
}

double EntropyFlux::drag_seen_from(const double* state, const State& flux, const mesh::Point& area) const {
  constexpr double step = 1e-6;
  const int dim = equations_.dim();
  const double s = entropy(state, dim), density = flow::density(state), pressure = flow::pressure(state, dim);
  const double slope = (drag_of(s + step) - drag_of(s - step)) / (2 * step);
  const mesh::Point u = velocity(state, dim);
  const double own_mass = density * dot(u, area), kinetic = dot(u, u) / 2;
  const double mass = flux[0] - own_mass;
  const mesh::Point momentum = velocity(flux.data(), dim) - own_mass * u - pressure * area;
  const double energy =
      flux[energy_index(dim)] - own_mass * (gamma / (gamma - 1) * pressure / density + kinetic);
  const double heat = kinetic * mass - dot(u, momentum) + energy;
  return drag_of(s) * flux[0] + slope * ((gamma - 1) * density / pressure * heat - gamma * mass);
}

double EntropyFlux::drag_through(const mesh::InnerFace& face, const State& flux) const {
  const auto [left, right] = sides(face);
  return (drag_seen_from(left, flux, face.area) + drag_seen_from(right, flux, face.area)) / 2;
}

std::array<const double*, 2> EntropyFlux::sides(const mesh::InnerFace& face) const {
  const double *left = equations_.state(face.slots[0]), *right = equations_.state(face.slots[1]);
  const bool physical = density(right) > 0 && pressure(right, equations_.dim()) > 0;
  return {left, physical ? right : left};
}

}  // namespace inlay::flow
