#include "outputs/wake.hpp"

#include <inlay/mesh/metrics.hpp>

#include "outputs/entropy_flux.hpp"
#include "outputs/panels.hpp"

namespace inlay::flow {
namespace {

using mesh::Point;

/// How far behind the walls the wake is measured, in mean chords. Nearer, the flow round the trailing edge is
/// still making spurious drag; further, the vortices have begun to decay.
constexpr double clearance = 0.1;

/// A wall face in wind axes: its centre's place along the stream, and its extent along the span.
struct Footprint {
  double x = 0;
  Extent y;
};

/// How far downstream the walls reach, at each place along the span.
class RearOutline {
 public:
  explicit RearOutline(std::span<const Footprint> wall) : rear_(strips, -HUGE_VAL) {
    for (const Footprint& face : wall) span_.add(face.y.lo), span_.add(face.y.hi);
    for (const auto& [x, y] : wall) {
      for (int n = strip_of(y.lo); n <= strip_of(y.hi); ++n) rear_[n] = std::max(rear_[n], x);
    }
    // This bridges the gaps between bodies, and keeps clear of the sides of a fuselage or a nacelle.
    const double step = steepest * span() / strips;
    for (int n = 1; n < strips; ++n) rear_[n] = std::max(rear_[n], rear_[n - 1] - step);
    for (int n = strips - 1; n > 0; --n) rear_[n - 1] = std::max(rear_[n - 1], rear_[n] - step);
  }

  double span() const { return span_.size(); }
  /// Beyond the tips, the outline runs straight on.
  double at(double y) const { return rear_[strip_of(y)]; }

 private:
  static constexpr int strips = 512;
  static constexpr double steepest = 1;  // The tangent of the outline's sweep.

  int strip_of(double y) const {
    const double share = span() > 0 ? (y - span_.lo) / span() : 0;
    return int(std::clamp(share * strips, 0.0, strips - 1.0));
  }

  Extent span_;
  std::vector<double> rear_;
};

/// A slip wall along the stream, such as a splitter plate or the ground, has none.
bool has_drag(const Border& border, const Point& stream) {
  constexpr double aligned = 1e-6;
  return mesh::is_wall(border.face.kind) &&
         (border.viscous >= 0 || std::abs(dot(normalized(border.face.area), stream)) > aligned);
}

}  // namespace

std::vector<char> ahead_of_wake(const Operator& equations) {
  const mesh::Composite& composite = equations.slots().composite();
  const Point stream = drag_direction(equations.settings()), side = side_direction(equations.settings());
  std::vector<Footprint> wall;
  double wetted = 0;
  for (const Border& border : equations.borders()) {
    const mesh::BoundaryFace& face = border.face;
    if (!has_drag(border, stream)) continue;
    Footprint& footprint = wall.emplace_back(Footprint{dot(face.centre, stream)});
    for (const Point& corner : corners_of(composite.grid(), face)) footprint.y.add(dot(corner, side));
    wetted += composite.wall_share(face.stored, face.face).wetted;
  }
  wall = equations.comm().all_gather(std::move(wall));
  std::vector<char> ahead(equations.slots().count(), 1);
  if (wall.empty()) return ahead;

  const RearOutline outline(wall);
  const double mean_chord = equations.comm().sum(wetted) / (2 * outline.span());
  for (int slot = 0; const auto& [block, at] : equations.cells()) {
    const Point centre = cell_centre(composite.grid().blocks[block], 3, at);
    ahead[slot++] = dot(centre, stream) < outline.at(dot(centre, side)) + clearance * mean_chord ? 1 : 0;
  }
  for (const Border& border : equations.borders()) {
    if (has_drag(border, stream)) ahead[border.face.slots[0]] = 1;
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
    const double* state = equations.state(cell);
    const State flux = equations.boundary_flux(border.inviscid);
    const double outflow = face.kind == mesh::BoundaryKind::symmetry ? 0 : std::max(flux[0], 0.0);
    const double mixing = outflow * fluxes.mixing_drag(state);
    const double convected = outflow * fluxes.drag_of(entropy(state, equations.dim())) + mixing;
    const double carried = fluxes.drag_seen_from(state, flux, face.area) + mixing;
    drag.mixing += kept[cell] * mixing;
    drag.entropy += kept[cell] * convected;
    drag.at_boundaries += kept[cell] * (carried - convected);
    drag.induced += kept[cell] * (momentum_deficit(flux, face.area) - carried);
  }
  const mesh::Comm& comm = equations.comm();
  return {comm.sum(drag.entropy), comm.sum(drag.mixing), comm.sum(drag.at_boundaries),
          comm.sum(drag.induced)};
}

}  // namespace inlay::flow
