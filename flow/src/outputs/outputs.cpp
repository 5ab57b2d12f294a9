#include <inlay/flow/outputs.hpp>

#include <inlay/flow/gas.hpp>
#include <inlay/flow/wall_groups.hpp>
#include <inlay/mesh/periodic.hpp>

namespace inlay::flow {
namespace {

/// The load's component `force . F + axis . M`, with the moment about `centre`. It is divided by the dynamic
/// pressure and the reference area.
struct Component {
  mesh::Point force, axis, centre;
};

Component rotor_component(const mesh::Grid& grid, const Settings& settings, Objective objective) {
  if (!settings.rotation) return {};
  const Rotation& rotation = *settings.rotation;
  const auto sector = sector_of(grid);
  const double sectors = sector ? 2 * std::numbers::pi / norm(sector->rotation) : 1;
  const double disc =
      std::numbers::pi * std::pow(rotation.radius, grid.dim - 1);  // In 2D, for a span of one radius.
  const double scale = sectors * dynamic_pressure(settings) * settings.reference_area /
                       (gamma * std::pow(rotation.tip_mach, 2) * disc);
  if (objective == Objective::thrust) return {scale * rotation.axis};
  return {{}, -std::copysign(scale, rotation.tip_mach) / rotation.radius * rotation.axis, rotation.centre};
}

Component component_of(const mesh::Grid& grid, const Settings& settings, Objective objective) {
  if (objective == Objective::drag) return {drag_direction(settings)};
  if (objective == Objective::lift) return {lift_direction(settings)};
  if (objective != Objective::moment) return rotor_component(grid, settings, objective);
  mesh::Point up;
  up[settings.lift_axis] = 1 / settings.reference_length;
  return {{}, cross(up, {1, 0, 0}), settings.moment_center};
}

Output load_output(const mesh::Composite& composite, const Settings& settings,
                   std::span<const Border> borders, const Component& component) {
  const auto& [force, axis, centre] = component;
  Output output;
  const double scale = 1 / (dynamic_pressure(settings) * settings.reference_area);
  for (const Border& border : borders) {
    const mesh::BoundaryFace& face = border.face;
    if (!mesh::is_wall(face.kind) || face.area == mesh::Point{}) continue;
    const mesh::WallShare share = composite.wall_share(face.stored, face.face);
    const double per_pressure =
        scale * (dot(force, share.area) + dot(axis, share.moment - cross(centre, share.area)));
    output.parts.push_back({border.inviscid, -per_pressure / dot(face.area, face.area) * face.area});
    output.offset -= per_pressure;
    if (border.viscous < 0) continue;
    const mesh::Point lever = force + cross(axis, face.centre - centre);
    output.parts.push_back({border.viscous, -scale * share.wetted / norm(face.area) * lever, true});
  }
  return output;
}

}  // namespace

Outputs load_outputs(const mesh::Composite& composite, const Settings& settings,
                     std::span<const Border> borders) {
  Outputs outputs;
  for (int n = 0; n < (settings.rotation ? objective_count : int(Objective::thrust)); ++n)
    outputs[n] =
        load_output(composite, settings, borders, component_of(composite.grid(), settings, Objective(n)));
  if (composite.dim() == 3)
    outputs[side_force] = load_output(composite, settings, borders, {side_direction(settings)});
  return outputs;
}

void pull_back_load(const mesh::Composite& composite, const Settings& settings,
                    std::span<const Border> borders, Objective objective, double weight,
                    const double* residuals, int width, mesh::MetricsTranspose& nodes) {
  const auto [force, axis, centre] = component_of(composite.grid(), settings, objective);
  const double scale = weight / (dynamic_pressure(settings) * settings.reference_area);
  const auto push_on = [&](int slot) {
    return -velocity(residuals + std::size_t(slot) * width, composite.dim());
  };
  for (const Border& border : borders) {
    const mesh::BoundaryFace& face = border.face;
    if (!mesh::is_wall(face.kind) || face.area == mesh::Point{}) continue;
    const mesh::WallShare share = composite.wall_share(face.stored, face.face);
    const double square = dot(face.area, face.area),
                 pressure = dot(push_on(border.inviscid), face.area) / square;
    const mesh::Point on_area = force - cross(axis, centre);
    mesh::WallShare by_share{face.stored, face.face, scale * (pressure - 1) * on_area,
                             scale * (pressure - 1) * axis};
    const double per_pressure = scale * (dot(on_area, share.area) + dot(axis, share.moment));
    mesh::Point by_area = -per_pressure * pressure / square * face.area;
    if (border.viscous >= 0) {
      const mesh::Point stress = scale / norm(face.area) * push_on(border.viscous);
      by_share.wetted = dot(force + cross(axis, face.centre - centre), stress);
      by_area -= by_share.wetted * share.wetted / square * face.area;
      nodes.add_face_centre(face.stored, face.face, share.wetted * cross(stress, axis));
    }
    nodes.add_area(face.stored, face.face, by_area);
    nodes.add_wall_share(by_share);
  }
}

std::vector<Border> chosen_walls(const mesh::Composite& composite, const Settings& settings,
                                 std::span<const Border> borders) {
  std::vector<Border> chosen;
  std::ranges::copy_if(borders, std::back_inserter(chosen), [&](const Border& border) {
    const mesh::BoundaryFace& face = border.face;
    return mesh::is_wall(face.kind) &&
           is_chosen(settings.force_walls, composite.grid(), composite.grid().place(face.stored.block).root,
                     *composite.hierarchy().boundary(face.cell, face.face));
  });
  return chosen;
}

}  // namespace inlay::flow
