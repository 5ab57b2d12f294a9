#include "boundary/boundary_data.hpp"

namespace inlay::flow {

std::optional<State> prescribed_state(const mesh::Composite& composite, const Settings& settings,
                                      const mesh::BoundaryFace& face) {
  if (face.kind != mesh::BoundaryKind::inflow && face.kind != mesh::BoundaryKind::outflow)
    return std::nullopt;
  const mesh::BoundaryData& data = composite.hierarchy().boundary(face.cell, face.face)->data;
  const int dim = composite.dim();
  State state = free_stream(settings, dim);
  if (face.kind == mesh::BoundaryKind::outflow) {
    if (!data.pressure) return std::nullopt;
    state[pressure_index(dim)] = *data.pressure / settings.pressure;
    return state;
  }
  if (!data.feeds()) return std::nullopt;
  // The state has the reference Mach number, and what the data leave out is the free stream's total state.
  const auto stagnation_at = [](double mach) { return 1 + (gamma - 1) / 2 * mach * mach; };
  const double stagnation = stagnation_at(reference_mach(settings)),
               cooling = stagnation_at(settings.mach) / stagnation;
  const double temperature =
      data.total_temperature ? *data.total_temperature / (settings.temperature * stagnation) : cooling;
  state[pressure_index(dim)] =
      data.total_pressure
          ? *data.total_pressure / (settings.pressure * std::pow(stagnation, gamma / (gamma - 1)))
          : std::pow(cooling, gamma / (gamma - 1));
  state[0] = state[pressure_index(dim)] / temperature;
  mesh::Point direction = data.direction.value_or(-face.area);
  if (dim == 2) direction.z = 0;
  for (int a = 0; a < dim; ++a)
    state[1 + a] = reference_speed(settings) * std::sqrt(temperature) * normalized(direction)[a];
  return state;
}

mesh::Point prescribed_by_area(const mesh::Composite& composite, const Settings& settings,
                               const mesh::BoundaryFace& face, const mesh::Point& by_velocity) {
  const auto given = prescribed_state(composite, settings, face);
  if (!given || face.kind != mesh::BoundaryKind::inflow ||
      composite.hierarchy().boundary(face.cell, face.face)->data.direction) {
    return {};
  }
  const mesh::Point normal = normalized(face.area);
  return norm(velocity(given->data(), composite.dim())) / norm(face.area) *
         (dot(by_velocity, normal) * normal - by_velocity);
}

Crossing crossing_of(const Settings& settings, mesh::BoundaryKind kind, const mesh::Point& area) {
  using enum mesh::BoundaryKind;
  if ((kind != farfield && kind != inflow && kind != outflow) || area == mesh::Point{}) return {};
  constexpr double square = 0.9;
  const double leaving = settings.mach > 0 ? dot(drag_direction(settings), normalized(area)) : 0;
  // A rotating face may overtake the stream, and a rotor draws air in from any side.
  return {settings.model == Model::spalart_allmaras && kind != outflow && (leaving <= 0 || settings.rotation),
          (kind == inflow && leaving < -square) || (kind == outflow && leaving > square)};
}

double wall_temperature(const mesh::Composite& composite, const Settings& settings,
                        const mesh::BoundaryFace& face) {
  return composite.hierarchy().boundary(face.cell, face.face)->data.temperature.value_or(0) /
         settings.temperature;
}

bool is_heated(const mesh::Grid& grid) {
  for (int b = 0; b < grid.blocks.size() && !grid.blocks[b].patch; ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (boundary.data.temperature || boundary.data.total_temperature) return true;
    }
  }
  return false;
}

}  // namespace inlay::flow
