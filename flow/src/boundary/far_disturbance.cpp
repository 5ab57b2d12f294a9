#include <inlay/flow/far_disturbance.hpp>

#include <inlay/flow/gas.hpp>
#include <inlay/geometry/symmetry_planes.hpp>

namespace inlay::flow {

using mesh::Point;
using std::numbers::pi;

FarDisturbance::FarDisturbance(const mesh::Territory& territory, const mesh::Composite& composite,
                               const Settings& settings, const Loads& loads, Cause cause)
    : dim_(composite.dim()),
      speed_(free_speed(settings)),
      beta_squared_(1 - settings.mach * settings.mach),
      stream_(drag_direction(settings)) {
  const mesh::Comm& comm = territory.comm();
  std::vector<WallSample> own = loads.wall;
  std::erase_if(own, [&](const WallSample& sample) { return territory.owner(sample.cell) != comm.rank(); });
  double wetted = 0;
  for (const WallSample& sample : own) wetted += composite.wall_share(sample.cell, sample.face).wetted;
  wetted = comm.sum(wetted);
  double friction = 0;
  for (const WallForces& wall : loads.walls)
    friction += wall.forces.cd_friction * settings.reference_area / wetted;
  // A wake displaces more than its lack of momentum says, because it is warm.
  const double warmth = 1 + (gamma - 1) * settings.mach * settings.mach;
  std::vector<Singularity> on_walls;
  for (const WallSample& sample : own) {
    const mesh::WallShare share = composite.wall_share(sample.cell, sample.face);
    const Point force = 0.5 * (sample.cp * share.area + friction * share.wetted * stream_);
    const double drag = dot(force, stream_);
    on_walls.push_back(cause == Cause::forces
                           ? Singularity{sample.centre, force - drag * stream_, warmth * drag}
                           : Singularity{sample.centre, {}, dot(stream_, share.area)});
  }
  lump(comm.all_gather(std::move(on_walls)));
  reflect(composite.grid());
  if (cause == Cause::forces && dim_ == 2 && settings.point_vortex) {
    vortex_ = {settings.moment_center,
               0.5 * loads.whole_lift() * settings.reference_area * lift_direction(settings)};
  }
}

// Shares them among the nodes of a coarse lattice, which keeps their sums and their moments.
void FarDisturbance::lump(const std::vector<Singularity>& on_walls) {
  constexpr int steps = 4;
  if (on_walls.empty()) return;
  Point low, step;
  for (int a = 0; a < dim_; ++a) {
    const auto [least, most] =
        std::ranges::minmax(on_walls, {}, [&](const Singularity& one) { return one.position[a]; });
    low[a] = least.position[a];
    step[a] = (most.position[a] - low[a]) / steps;
  }
  core_ = norm(step) / 2;
  const mesh::Box nodes{{}, {steps + 1, steps + 1, dim_ == 3 ? steps + 1 : 1}};
  for (const mesh::Index at : nodes)
    singularities_.push_back({low + Point{at[0] * step.x, at[1] * step.y, at[2] * step.z}});
  for (const Singularity& one : on_walls) {
    for (int n = 0; n < 1 << dim_; ++n) {
      mesh::Index at = mesh::corner(n);
      double weight = 1;
      for (int a = 0; a < dim_; ++a) {
        const double place = step[a] > 0 ? (one.position[a] - low[a]) / step[a] : 0;
        at[a] += std::min(int(place), steps - 1);
        weight *= 1 - std::abs(place - at[a]);
      }
      singularities_[nodes.offset(at)].force += weight * one.force;
      singularities_[nodes.offset(at)].source += weight * one.source;
    }
  }
}

void FarDisturbance::reflect(const mesh::Grid& grid) {
  if (dim_ == 2) span_ = Point{0, 0, 1};
  const std::vector<geometry::Plane> planes = geometry::symmetry_planes(grid, 1e-3 * core_);
  for (const geometry::Plane& plane : planes) {
    const auto opposite = std::ranges::find_if(
        planes, [&](const geometry::Plane& other) { return dot(plane.normal, other.normal) < -0.999; });
    if (dim_ == 3 && opposite != planes.end()) {
      span_ = plane.height(opposite->origin) * plane.normal;
      continue;
    }
    for (std::size_t n = 0, count = singularities_.size(); n < count; ++n) {
      const auto [position, force, source] = singularities_[n];
      singularities_.push_back(
          {position - 2 * plane.height(position) * plane.normal, plane.reflected(force), source});
    }
  }
}

Point FarDisturbance::in_plane(const Singularity& one, const Point& position) const {
  const Point up = normalized(cross(*span_, stream_)), arm = position - one.position;
  const double x = dot(arm, stream_), y = dot(arm, up), lift = dot(one.force, up);
  const Point flow =
      one.source * (x * stream_ + beta_squared_ * y * up) + beta_squared_ * lift * (y * stream_ - x * up);
  return flow / (2 * pi * std::sqrt(beta_squared_) * norm(*span_) *
                 (x * x + beta_squared_ * (y * y + core_ * core_)));
}

// The gradient of (force . aside (1 + x / r) / aside^2 - source / r) / (4 pi).
Point FarDisturbance::in_space(const Singularity& one, const Point& position) const {
  const double x = dot(position - one.position, stream_);
  const Point aside = position - one.position - x * stream_;
  const double squared = dot(aside, aside) + core_ * core_, r = std::sqrt(x * x + beta_squared_ * squared);
  const double lift = dot(one.force, aside) / squared;
  const Point from_source = one.source / (r * r * r) * (x * stream_ + beta_squared_ * aside);
  const Point from_lift = (1 + x / r) / squared * (one.force - 2 * lift * aside) +
                          lift * beta_squared_ / (r * r * r) * (squared * stream_ - x * aside);
  return (from_source + from_lift) / (4 * pi);
}

Point FarDisturbance::velocity(const Point& position) const {
  Point sum = vortex_ ? -in_plane(*vortex_, position) : Point{};
  for (const Singularity& one : singularities_)
    sum += span_ ? in_plane(one, position) : in_space(one, position);
  return speed_ * sum;
}

void FarDisturbance::operator()(const Point& position, double* state) const {
  const Point change = velocity(position);
  const double pressure = -speed_ * dot(change, stream_);
  state[0] += pressure / gamma;
  for (int a = 0; a < dim_; ++a) state[1 + a] += change[a];
  state[pressure_index(dim_)] += pressure;
}

}  // namespace inlay::flow
