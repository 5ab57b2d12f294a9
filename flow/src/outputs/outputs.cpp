#include <inlay/flow/outputs.hpp>

#include <inlay/flow/gas.hpp>
#include <inlay/flow/wall_groups.hpp>

namespace inlay::flow {
namespace {

/// The load's component `force . F + axis . M`, with the moment about the moment centre.
Output load_output(const mesh::Composite& composite, const Settings& settings,
                   std::span<const Border> borders, const mesh::Point& force, const mesh::Point& axis) {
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
  mesh::Point up;
  up[settings.lift_axis] = 1 / settings.reference_length;
  return {load_output(composite, settings, borders, drag_direction(settings), {}),
          load_output(composite, settings, borders, lift_direction(settings), {}),
          load_output(composite, settings, borders, {}, cross(up, {1, 0, 0})),
          composite.dim() == 3 ? load_output(composite, settings, borders, side_direction(settings), {})
                               : Output{}};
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
