#include "outputs/wake.hpp"

#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/metrics.hpp>

#include "outputs/entropy_flux.hpp"
#include "outputs/loads.hpp"

namespace inlay::flow {
namespace {

using mesh::Point;

/// How far behind the walls the wake is measured, in mean chords. Nearer, the flow round the trailing edge is
/// still making spurious drag; further, the vortices have begun to decay.
constexpr double clearance = 0.1;

/// How far downstream the walls reach, at each place along the span. Points are in wind axes: x along the
/// stream, and y across it and the lift.
class RearOutline {
 public:
  explicit RearOutline(std::span<const Point> wall) : rear_(strips, -HUGE_VAL) {
    for (const Point& point : wall) bounds_.add(point);
    for (const Point& point : wall) rear_[strip_of(point)] = std::max(rear_[strip_of(point)], point.x);
    // This fills the strips that hold no point, and keeps clear of the sides of a fuselage or a nacelle.
    const double step = steepest * span() / strips;
    for (int n = 1; n < strips; ++n) rear_[n] = std::max(rear_[n], rear_[n - 1] - step);
    for (int n = strips - 1; n > 0; --n) rear_[n - 1] = std::max(rear_[n - 1], rear_[n] - step);
  }

  double span() const { return bounds_.hi.y - bounds_.lo.y; }
  /// Beyond the tips, the outline runs straight on.
  double distance_behind(const Point& point) const { return point.x - rear_[strip_of(point)]; }

 private:
  static constexpr int strips = 512;
  static constexpr double steepest = 1;  // The tangent of the outline's sweep.

  int strip_of(const Point& point) const {
    const double share = span() > 0 ? (point.y - bounds_.lo.y) / span() : 0;
    return int(std::clamp(share * strips, 0.0, strips - 1.0));
  }

  mesh::Bounds bounds_;
  std::vector<double> rear_;
};

}  // namespace

std::vector<char> ahead_of_wake(const Operator& equations) {
  const mesh::Composite& composite = equations.slots().composite();
  const Point stream = drag_direction(equations.settings()), side = side_direction(equations.settings());
  const auto in_wind_axes = [&](const Point& point) { return Point{dot(point, stream), dot(point, side)}; };
  std::vector<Point> wall;
  double wetted = 0;
  for (const Border& border : equations.borders()) {
    if (!mesh::is_wall(border.face.kind)) continue;
    wall.push_back(in_wind_axes(border.face.centre));
    wetted += composite.wall_share(border.face.stored, border.face.face).wetted;
  }
  wall = equations.comm().all_gather(std::move(wall));
  std::vector<char> ahead(equations.slots().count(), 1);
  if (wall.empty()) return ahead;

  const RearOutline outline(wall);
  const double mean_chord = equations.comm().sum(wetted) / (2 * outline.span());
  for (int slot = 0; const auto& [block, at] : equations.cells()) {
    const Point centre = in_wind_axes(cell_centre(composite.grid().blocks[block], 3, at));
    ahead[slot++] = outline.distance_behind(centre) < clearance * mean_chord ? 1 : 0;
  }
  for (const Border& border : equations.borders()) {
    if (mesh::is_wall(border.face.kind)) ahead[border.face.slots[0]] = 1;
  }
  equations.halo().fill(ahead.data(), 1);
  return ahead;
}

WakeDrag drag_leaving(const Operator& equations, std::span<const char> inside, std::span<const double> kept) {
  const Settings& settings = equations.settings();
  const EntropyFlux fluxes(equations);
  const auto momentum_deficit = [&](const State& flux, const Point& area) {
    const double excess = dot(velocity(flux.data(), equations.dim()) - area, drag_direction(settings)) -
                          flux[0] * free_speed(settings);
    return -excess / (dynamic_pressure(settings) * settings.reference_area);
  };

  WakeDrag drag;
  const auto add_face = [&](const mesh::InnerFace& face) {
    const int left = face.slots[0];
    if (face.target < 0 || inside[left] == inside[face.target]) return;
    const int cell = inside[left] != 0 ? left : face.target;
    if (cell >= equations.cell_count()) return;  // Its own rank counts it.
    const double weight = cell == left ? kept[cell] : -kept[cell];
    const State flux = fluxes.inviscid_flux(face);
    const auto [first, second] = fluxes.sides(face);
    const double mixing = flux[0] * (fluxes.mixing_drag(first) + fluxes.mixing_drag(second)) / 2;
    const double carried = fluxes.drag_through(face, flux) + mixing;
    drag.mixing += weight * mixing;
    drag.entropy += weight * carried;
    drag.induced += weight * (momentum_deficit(flux, face.area) - carried);
  };
  mesh::Slots slots = equations.slots();
  mesh::for_each_face(equations.cells(), slots, add_face, [](const mesh::BoundaryFace&) {});

  for (const Border& border : equations.borders()) {
    const mesh::BoundaryFace& face = border.face;
    const int cell = face.slots[0];
    if (inside[cell] == 0 || mesh::is_wall(face.kind)) continue;
    const State flux = equations.boundary_flux(border.inviscid);
    const double outflow = face.kind == mesh::BoundaryKind::symmetry ? 0 : std::max(flux[0], 0.0);
    const double carried = outflow * entropy_drag(settings, entropy(equations.state(cell), equations.dim()));
    drag.mixing += kept[cell] * outflow * fluxes.mixing_drag(equations.state(cell));
    drag.entropy += kept[cell] * carried;
    drag.induced += kept[cell] * (momentum_deficit(flux, face.area) - carried);
  }
  const mesh::Comm& comm = equations.comm();
  return {comm.sum(drag.entropy), comm.sum(drag.mixing), comm.sum(drag.induced)};
}

}  // namespace inlay::flow
