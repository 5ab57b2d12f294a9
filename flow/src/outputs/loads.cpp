#include "outputs/loads.hpp"

#include <map>

#include <inlay/flow/wall_groups.hpp>

#include "newton/norms.hpp"
#include "rotation/frame.hpp"

namespace inlay::flow {
namespace {

WallSample wall_sample(const Operator& equations, const Border& border) {
  const Settings& settings = equations.settings();
  const mesh::BoundaryFace& face = border.face;
  const int dim = equations.dim();
  const double area = mesh::norm(face.area);
  const mesh::Point normal = face.area / area;
  const double pressure = dot(velocity(equations.boundary_flux(border.inviscid).data(), dim), normal) / area;
  WallSample sample{face.stored, face.face, face.centre, (pressure - 1) / dynamic_pressure(settings)};
  if (border.viscous < 0) return sample;

  const mesh::Point stress = velocity(equations.boundary_flux(border.viscous).data(), dim) / area;
  const mesh::Point shear = stress - dot(stress, normal) * normal;
  sample.cf = std::copysign(mesh::norm(shear), shear.x) / dynamic_pressure(settings);
  // The stress is the viscosity times the speed over the height, so y+ needs neither.
  const double* q = equations.state(face.slots[0]);
  const mesh::Point wall =
      Frame(equations.slots().composite(), settings).cell_velocity(face.stored, face.face);
  if (sample.cf != 0)
    sample.y_plus = mesh::norm(velocity(q, dim) - wall) * std::sqrt(q[0] / mesh::norm(stress));
  return sample;
}

std::vector<WallForces> forces_by_wall(const Operator& equations) {
  const mesh::Composite& composite = equations.slots().composite();
  const mesh::Grid& grid = composite.grid();
  std::map<const mesh::Boundary*, std::string> names;
  std::map<std::string, std::vector<Border>> borders;
  for (const Border& border : equations.borders()) {
    const mesh::BoundaryFace& face = border.face;
    if (!mesh::is_wall(face.kind)) continue;
    const mesh::Boundary* wall = composite.hierarchy().boundary(face.cell, face.face);
    if (!names.contains(wall)) names[wall] = wall_name(grid, grid.place(face.stored.block).root, *wall);
    borders[names[wall]].push_back(border);
  }
  std::vector<WallForces> walls;
  for (const std::string& name : wall_names(grid))
    walls.push_back({name, equations.forces(load_outputs(composite, equations.settings(), borders[name]))});
  return walls;
}

}  // namespace

double entropy_drag(const Settings& settings, double entropy) {
  const double loss = 2 / ((gamma - 1) * settings.mach * settings.mach) * std::expm1(entropy / gamma);
  const double deficit = 1 - std::sqrt(std::max(1 - loss, 0.0));
  return free_speed(settings) * deficit / (dynamic_pressure(settings) * settings.reference_area);
}

Loads loads_of(Operator& equations, std::span<const double> q) {
  const Settings& settings = equations.settings();
  const mesh::Comm& comm = equations.comm();
  const int dim = equations.dim();
  Loads loads{.damping = settings.damping, .alpha = settings.alpha};
  const double reference = free_stream_norm(equations);
  equations.set_state(q);
  loads.residual_drop = residual_norm(equations) / reference;
  loads.forces = equations.forces();
  loads.walls = forces_by_wall(equations);

  double net = 0, inflow = 0, momentum = 0, oswatitsch = 0;
  for (const Border& border : equations.borders()) {
    const mesh::BoundaryFace& face = border.face;
    if (face.area == mesh::Point{}) continue;
    if (mesh::is_wall(face.kind)) {
      const bool counts = equations.slots().composite().wall_share(face.stored, face.face).wetted > 0;
      if (counts) loads.wall.push_back(wall_sample(equations, border));
      continue;
    }
    const State flux = equations.boundary_flux(border.inviscid);
    momentum -= dot(velocity(flux.data(), dim) - face.area, drag_direction(settings)) -
                flux[0] * free_speed(settings);
    if (face.kind == mesh::BoundaryKind::symmetry) continue;
    net += flux[0];
    inflow -= std::min(flux[0], 0.0);
    if (flux[0] > 0)
      oswatitsch += flux[0] * entropy_drag(settings, entropy(equations.state(face.slots[0]), dim));
  }
  inflow = comm.sum(inflow);
  loads.mass_imbalance = inflow > 0 ? std::abs(comm.sum(net)) / inflow : 0;
  if (!settings.rotation) {  // Walls that do work leave a wake that is no measure of drag.
    loads.cd_momentum = comm.sum(momentum) / (dynamic_pressure(settings) * settings.reference_area);
    loads.cd_oswatitsch = comm.sum(oswatitsch);
  }
  loads.wall = comm.all_gather(std::move(loads.wall));
  std::ranges::sort(loads.wall, {},
                    [](const WallSample& sample) { return std::pair(sample.cell, sample.face); });
  return loads;
}

}  // namespace inlay::flow
