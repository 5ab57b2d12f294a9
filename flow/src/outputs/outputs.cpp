#include <inlay/flow/outputs.hpp>

#include <inlay/flow/gas.hpp>
#include <inlay/flow/wall_groups.hpp>

namespace inlay::flow {
namespace {

/// The load's component `force . F + axis . M`, with the moment about the moment centre.
struct Component {
  mesh::Point force, axis;
};

Component component_of(const Settings& settings, Objective objective) {
  if (objective != Objective::moment)
    return {objective == Objective::drag ? drag_direction(settings) : lift_direction(settings)};
  mesh::Point up;
  up[settings.lift_axis] = 1 / settings.reference_length;
  return {{}, cross(up, {1, 0, 0})};
}

Output load_output(const mesh::Composite& composite, const Settings& settings,
                   std::span<const Border> borders, const Component& component) {
  const auto& [force, axis] = component;
  Output output;
  const double scale = 1 / (dynamic_pressure(settings) * settings.reference_area);
  for (const Border& border : borders) {
    const mesh::BoundaryFace& face = border.face;
    if (!mesh::is_wall(face.kind) || face.area == mesh::Point{}) continue;
    const mesh::WallShare share = composite.wall_share(face.stored, face.face);
    const double per_pressure = scale * (dot(force, share.area) +
                                         dot(axis, share.moment - cross(settings.moment_center, share.area)));
    output.parts.push_back({border.inviscid, -per_pressure / dot(face.area, face.area) * face.area});
    output.offset -= per_pressure;
    if (border.viscous < 0) continue;
    const mesh::Point lever = force + cross(axis, face.centre - settings.moment_center);
    output.parts.push_back({border.viscous, -scale * share.wetted / norm(face.area) * lever, true});
  }
  return output;
}

}  // namespace

Outputs load_outputs(const mesh::Composite& composite, const Settings& settings,
                     std::span<const Border> borders) {
  Outputs outputs;
  for (const Objective objective : {Objective::drag, Objective::lift, Objective::moment})
    outputs[int(objective)] = load_output(composite, settings, borders, component_of(settings, objective));
  if (composite.dim() == 3)
    outputs[side_force] = load_output(composite, settings, borders, {side_direction(settings)});
  return outputs;
}

void pull_back_load(const mesh::Composite& composite, const Settings& settings,
                    std::span<const Border> borders, Objective objective, double weight,
                    const double* residuals, int width, mesh::MetricsTranspose& nodes) {
  const auto [force, axis] = component_of(settings, objective);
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
    const mesh::Point on_area = force - cross(axis, settings.moment_center);
    mesh::WallShare by_share{face.stored, face.face, scale * (pressure - 1) * on_area,
                             scale * (pressure - 1) * axis};
    const double per_pressure = scale * (dot(on_area, share.area) + dot(axis, share.moment));
    mesh::Point by_area = -per_pressure * pressure / square * face.area;
    if (border.viscous >= 0) {
      const mesh::Point stress = scale / norm(face.area) * push_on(border.viscous);
      by_share.wetted = dot(force + cross(axis, face.centre - settings.moment_center), stress);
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
