#include "outputs/panels.hpp"

namespace inlay::flow {
namespace {

using mesh::Point;

Panel panel_of(const Operator& equations, const Border& border) {
  const Settings& settings = equations.settings();
  const mesh::Composite& composite = equations.slots().composite();
  const mesh::BoundaryFace& face = border.face;
  const mesh::WallShare share = composite.wall_share(face.stored, face.face);
  Panel panel{.cell = face.stored,
              .face = face.face,
              .corners = corners_of(composite.grid(), face),
              .normal = normalized(face.area),
              .counts = share.wetted != 0 || share.area != Point{}};

  const auto stress = [&](int slot) {
    return velocity(equations.boundary_flux(slot).data(), 3) / norm(face.area);
  };
  const Point viscous = border.viscous < 0 ? Point{} : stress(border.viscous) / dynamic_pressure(settings);
  const Point shear = viscous - dot(viscous, panel.normal) * panel.normal;
  panel.cp = (dot(stress(border.inviscid), panel.normal) - 1) / dynamic_pressure(settings);
  panel.cf = shear.x < 0 ? -norm(shear) : norm(shear);

  const Point friction = share.wetted / settings.reference_area * viscous;
  const Point force = panel.cp / settings.reference_area * share.area + friction;
  panel.cl = dot(force, lift_direction(settings));
  panel.cd = dot(force, drag_direction(settings));
  panel.cd_friction = dot(friction, drag_direction(settings));
  if (share.area != face.area && share.area != Point{}) {
    const Point moment = share.moment - cross(face.centre, share.area);
    panel.shift = cross(share.area, moment) / dot(share.area, share.area);
  }
  return panel;
}

}  // namespace

Corners corners_of(const mesh::Grid& grid, const mesh::BoundaryFace& face) {
  const mesh::Block& block = grid.blocks[face.stored.block];
  const auto [axis, high] = face.face;
  const int first = (axis + 1) % 3, second = (axis + 2) % 3;
  const mesh::Index start = shifted(face.stored.at, axis, int(high)), next = shifted(start, first, 1);
  return {block.point(start), block.point(next), block.point(shifted(next, second, 1)),
          block.point(shifted(start, second, 1))};
}

Extent extent_of(const Corners& corners, int axis) {
  Extent extent;
  for (const Point& corner : corners) extent.add(corner[axis]);
  return extent;
}

std::optional<Edge> cut(const Panel& panel, int axis, double position) {
  std::array<Point, 4> ends;
  int count = 0;
  for (int n = 0; n < 4; ++n) {
    const Point &a = panel.corners[n], &b = panel.corners[(n + 1) % 4];
    const double from = a[axis] - position, to = b[axis] - position;
    if ((from < 0) != (to < 0)) ends[count++] = a + from / (from - to) * (b - a);
  }
  if (count == 0 || ends[0] == ends[1]) return std::nullopt;
  const bool forward = cross(ends[1] - ends[0], panel.normal)[axis] >= 0;
  return forward ? Edge{ends[0], ends[1]} : Edge{ends[1], ends[0]};
}

std::vector<Panel> gather_panels(const Operator& equations) {
  std::vector<Panel> panels;
  for (const Border& border :
       chosen_walls(equations.slots().composite(), equations.settings(), equations.borders())) {
    if (border.face.area != Point{}) panels.push_back(panel_of(equations, border));
  }
  panels = equations.comm().all_gather(std::move(panels));
  std::ranges::sort(panels, {}, [](const Panel& panel) { return std::pair(panel.cell, panel.face); });
  return panels;
}

}  // namespace inlay::flow
