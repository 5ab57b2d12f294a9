#include "problem/rotation.hpp"

#include <fmt/format.h>

#include <inlay/flow/gas.hpp>
#include <inlay/flow/wall_groups.hpp>
#include <inlay/geometry/symmetry_planes.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/file_rotation.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "problem/body.hpp"

namespace inlay::job {
namespace {

using mesh::Point;

/// The sine of an angle that counts as none.
constexpr double slight = 1e-4;

/// Calls `visit(block, cell, wall)` for each face of the walls that turn, or of those that are `still`.
template <class Visit>
void for_wall_faces(const mesh::Grid& grid, const flow::Rotation& rotation, bool still, const Visit& visit) {
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const mesh::Boundary& wall : grid.blocks[b].boundaries) {
      if (!is_wall(wall.kind) || flow::stands_still(rotation, grid, b, wall) != still) continue;
      const mesh::Block& block = holder_of(grid.blocks[b], nodes_of(wall.cells, grid.dim));
      for (const mesh::Index cell : wall.cells) visit(block, cell, wall);
    }
  }
}

/// Of the walls that turn. One if there are none.
double largest_radius(const mesh::Grid& grid, const flow::Rotation& rotation) {
  double radius = 0;
  for_wall_faces(grid, rotation, false,
                 [&](const mesh::Block& block, const mesh::Index& cell, const mesh::Boundary& wall) {
                   for (const mesh::Index node : layer(nodes_of(single(cell), grid.dim), wall.face))
                     radius =
                         std::max(radius, norm(cross(block.point(node) - rotation.centre, rotation.axis)));
                 });
  return radius > 0 ? radius : 1;
}

/// The key's value in the grid's frame, which is `fallback` unless it is given.
Point settled_point(Case& settings, const mesh::Grid& grid, const std::string& key, const Point& fallback) {
  const Point p = io::to_file_frame(grid, fallback) + Point{};  // The sum has no negative zero.
  settings.resolve(key, fmt::format("{},{},{}", p.x, p.y, p.z));
  const std::vector<double> given = settings.numbers(key);
  return io::from_file_frame(grid, {given[0], given[1], given[2]});
}

void check_still_walls(const Job& job) {
  const mesh::Grid& grid = job.grid;
  const flow::Rotation& rotation = *job.problem.flow.rotation;
  check_wall_names(job.settings, "still_walls", grid);
  for_wall_faces(
      grid, rotation, true,
      [&](const mesh::Block& block, const mesh::Index& cell, const mesh::Boundary& wall) {
        constexpr double facets = 0.1;  // Allows for a coarse grid's.
        const Point way =
            normalized(cross(rotation.axis, face_centre(block, grid.dim, cell, wall.face) - rotation.centre));
        if (std::abs(dot(way, normalized(face_area(block, grid.dim, cell, wall.face)))) < facets) return;
        job.settings.refuse("still_walls", fmt::format("names \"{}\", which is no surface of revolution, and "
                                                       "so cannot stand still while the grid turns.",
                                                       wall.family.empty() ? wall.name : wall.family));
      });
}

void check_symmetry_planes(Job& job) {
  for (const geometry::Plane& plane : geometry::symmetry_planes(job.grid, 0)) {
    if (norm(cross(plane.normal, job.problem.flow.rotation->axis)) < slight) continue;
    job.warnings.emplace_back(
        "A symmetry plane is not normal to the axis of the rotating frame, so it sweeps the air along as a "
        "wall does. A sector of a rotor needs periodic connections.");
    return;
  }
}

}  // namespace

std::optional<flow::Rotation> settle_rotation(Case& settings, const mesh::Grid& grid) {
  const auto stated = settings.has("tip_mach") ? std::nullopt : io::stated_rotation(grid);
  if (!stated && settings.number("tip_mach").value_or(0) == 0) {
    for (const char* key : {"rotor_radius", "rotation_axis", "rotation_center", "still_walls"}) {
      if (settings.has(key) && !settings.has("tip_mach"))
        settings.refuse(key, "needs a rotating frame: give --tip-mach.");
    }
    return std::nullopt;
  }
  flow::Rotation rotation{.still_walls = settings.words("still_walls")};
  Point up;
  up[grid.dim == 2 || settings.word("lift_axis") == "z" ? 2 : 1] = 1;
  const auto sector = sector_of(grid);
  if (sector && norm(cross(normalized(sector->rotation), up)) > slight) {
    const Point along = normalized(sector->rotation);
    up = along.x + along.y + along.z < 0 ? -along : along;
  }
  rotation.axis =
      normalized(settled_point(settings, grid, "rotation_axis", stated ? normalized(stated->rate) : up));
  rotation.centre = settled_point(settings, grid, "rotation_center",
                                  stated   ? stated->centre
                                  : sector ? sector->centre
                                           : Point{});
  if (rotation.axis == Point{}) settings.refuse("rotation_axis", "cannot be zero.");
  if (stated && norm(cross(normalized(stated->rate), rotation.axis)) > slight)
    settings.refuse("rotation_axis",
                    "is not that of the file's rotating frame. Give --tip-mach too, to replace that.");
  if (grid.dim == 2 && std::hypot(rotation.axis.x, rotation.axis.y) > slight)
    throw InputError(grid.source + ": the axis of the rotating frame must be normal to a 2D grid.");
  if (grid.dim == 2) rotation.centre.z = 0;
  settings.resolve("rotor_radius", fmt::format("{:.7g}", largest_radius(grid, rotation)));
  rotation.radius = *settings.number("rotor_radius");
  if (stated) {
    constexpr double gas_constant = 287.05;  // Of air, in J / (kg K).
    const double sound = std::sqrt(flow::gamma * gas_constant * *settings.number("temperature"));
    const double mach = dot(stated->rate, rotation.axis) * rotation.radius / sound;
    if (std::abs(mach) > find_key("tip_mach")->range.hi) {
      throw InputError(
          fmt::format("{}: its rotating frame gives the tip a Mach number of {:.3g}. If the file does not "
                      "state its unit of length, give --tip-mach.",
                      grid.source, mach));
    }
    settings.resolve("tip_mach", fmt::format("{:.7g}", mach));
  }
  rotation.tip_mach = *settings.number("tip_mach");
  settings.resolve("mach", "0");
  return rotation;
}

void check_rotation(Job& job) {
  const flow::Settings& flow = job.problem.flow;
  const auto& rotation = flow.rotation;
  if (!rotation && flow.mach == 0) job.settings.refuse("mach", "must be above 0, unless the grid turns.");
  if (flow.point_vortex && (rotation || is_periodic(job.grid)))
    job.settings.refuse(
        "point_vortex",
        "is that of one body in a uniform stream, and cannot go with a rotating or periodic grid.");
  const auto sector = sector_of(job.grid);
  if (sector && rotation) {
    const Point axis = normalized(sector->rotation);
    if (norm(cross(axis, rotation->axis)) > slight ||
        norm(cross(axis, rotation->centre - sector->centre)) > slight * rotation->radius)
      throw InputError(job.grid.source +
                       ": its periodic connections turn about another axis than the rotating frame.");
  }
  for (const mesh::Period& copy : rotation ? neighbouring_copies(job.grid) : std::vector<mesh::Period>()) {
    if (norm(cross(normalized(copy.shift), rotation->axis)) > slight)
      throw InputError(job.grid.source +
                       ": its periodic connections are shifted across the axis of the rotating frame.");
  }
  if (rotation) check_still_walls(job), check_symmetry_planes(job);
  if (flow.mach == 0 || !has_kind(job.grid, mesh::BoundaryKind::farfield)) return;
  const auto crosses = [&](const Point& axis) {
    return norm(cross(normalized(axis), drag_direction(flow))) > slight;
  };
  if (sector && crosses(sector->rotation))
    job.settings.refuse("mach",
                        "gives a stream across the axis of the periodic connections, which is not periodic. "
                        "Turn it along that axis with --alpha.");
  if (rotation && crosses(rotation->axis)) {
    job.warnings.emplace_back(
        "The stream crosses the axis of the rotating frame, and turns with the grid: the flow is that of a "
        "body in a steady turn. A rotor in forward flight has no steady flow.");
  }
}

}  // namespace inlay::job
