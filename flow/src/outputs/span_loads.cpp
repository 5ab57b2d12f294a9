#include <inlay/flow/span_loads.hpp>

#include "outputs/panels.hpp"
#include "outputs/without_distances.hpp"

namespace inlay::flow {
namespace {

/// As a share of the walls' span, how far the nodes of one plane may lie from it, as in single precision.
constexpr double flatness = 1e-5;

/// A half model has its root on the nearest symmetry plane across the span, or on a side wall that it stands
/// on. A whole one has it in its middle. Collective.
Span span_of(const Operator& equations, int axis, const Extent& wall) {
  const mesh::Comm& comm = equations.comm();
  Extent grid, mirrors, side_walls;
  for (const Border& border : equations.borders()) {
    const mesh::BoundaryFace& face = border.face;
    grid.add(face.centre[axis]);
    if (std::abs(normalized(face.area)[axis]) < 0.99) continue;
    if (face.kind == mesh::BoundaryKind::symmetry) mirrors.add(face.centre[axis]);
    if (mesh::is_wall(face.kind)) side_walls.add(face.centre[axis]);
  }
  for (Extent* extent : {&grid, &mirrors, &side_walls})
    *extent = {comm.min(extent->lo), comm.max(extent->hi)};

  const double slack = flatness * wall.size();
  const auto gap = [&](double plane, double end) { return std::abs(plane - end); };
  const double below = mirrors.lo <= wall.lo + slack ? gap(mirrors.lo, wall.lo) : HUGE_VAL;
  const double above = mirrors.hi >= wall.hi - slack ? gap(mirrors.hi, wall.hi) : HUGE_VAL;
  if (below < HUGE_VAL && below <= above + slack)
    return {axis, below < slack ? wall.lo : mirrors.lo, wall.hi};
  if (above < HUGE_VAL) return {axis, above < slack ? wall.hi : mirrors.hi, wall.lo};
  if (gap(side_walls.lo, wall.lo) < slack && gap(grid.lo, wall.lo) < slack) return {axis, wall.lo, wall.hi};
  if (gap(side_walls.hi, wall.hi) < slack && gap(grid.hi, wall.hi) < slack) return {axis, wall.hi, wall.lo};
  return {axis, (wall.lo + wall.hi) / 2, wall.hi};
}

}  // namespace

std::optional<SpanLoads> measure_span_loads(const mesh::Comm& comm, const mesh::Grid& grid,
                                            const mesh::Overset& overset, const Settings& settings,
                                            const mesh::Field& state, std::span<const double> stations) {
  INLAY_ASSERT(grid.dim == 3);
  const mesh::Composite composite(grid, overset);
  const mesh::Partition partition(comm, composite);
  Operator equations(composite, without_wall_distances(settings), partition);
  equations.set_state(partition.take(state));
  equations.residual();
  const std::vector<Panel> panels = gather_panels(equations);

  const int axis = 3 - settings.lift_axis;
  Extent wall;
  for (const Panel& panel : panels) {
    for (const mesh::Point& corner : panel.corners) wall.add(corner[axis]);
  }
  if (wall.size() == 0) return std::nullopt;
  SpanLoads loads{span_of(equations, axis, wall), settings.reference_area, strips_of(panels, axis, wall)};
  if (loads.span.tip < loads.span.root) std::ranges::reverse(loads.strips);
  for (const double eta : stations) {
    // A plane through the very root or tip would only touch the wall.
    const double position = loads.span.position(eta), slack = flatness * wall.size();
    const double inside = std::clamp(position, wall.lo + slack, wall.hi - slack);
    loads.stations.push_back(std::abs(inside - position) < 2 * slack ? station_at(panels, axis, inside)
                                                                     : Station{});
    loads.stations.back().eta = eta;
  }
  return loads;
}

}  // namespace inlay::flow
