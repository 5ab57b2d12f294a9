#include <inlay/job/problem_check.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/flow/gas.hpp>
#include <inlay/flow/wall_groups.hpp>
#include <inlay/geometry/symmetry_planes.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/linalg/krylov.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/sets.hpp>

#include "problem/body.hpp"
#include "problem/rotation.hpp"

namespace inlay::job {
namespace {

using mesh::BoundaryKind;
using mesh::Point;

template <class Test>
bool any_boundary(const mesh::Grid& grid, const Test& test) {
  return std::ranges::any_of(
      grid.blocks, [&](const mesh::Block& block) { return std::ranges::any_of(block.boundaries, test); });
}

std::string in_file(const mesh::Grid& grid, const Point& point) {
  const Point p = io::to_file_frame(grid, point) + Point{};  // The sum has no negative zero.
  return fmt::format("{:.5g},{:.5g},{:.5g}", p.x, p.y, p.z);
}

std::string axis_name(const mesh::Grid& grid, int axis) {
  Point unit;
  unit[axis] = 1;
  const Point along = io::to_file_frame(grid, unit);
  return along.x != 0 ? "x" : along.y != 0 ? "y" : "z";
}

std::string no_wall(const mesh::Grid& grid) {
  std::string text =
      fmt::format("{} has no wall, so there are no forces.", grid.source.empty() ? "The grid" : grid.source);
  std::vector<std::string> inferred;
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const mesh::Connection& joint : grid.blocks[b].connections) {
      if (joint.name.empty() && inferred.size() < 4)
        inferred.push_back(fmt::format("{} of \"{}\"", io::describe_face(grid, b, joint.face, joint.cells),
                                       grid.blocks[b].name));
    }
  }
  if (inferred.empty()) return text + " Name one with --boundary.";
  return fmt::format("{} A thin wall may have been taken for a connection: {}. Name it with --boundary.",
                     text, fmt::join(inferred, ", "));
}

void check_reference_sizes(Job& job, const Case& given, const Body& body) {
  const flow::Settings& flow = job.problem.flow;
  const Point extent = body.high - body.low;
  const double length = job.grid.dim == 2 ? std::max(extent.x, extent.y) : extent.x;
  const double area = job.grid.dim == 2 ? length : std::max({body.shadow.x, body.shadow.y, body.shadow.z});
  // A default is doubted when it is over this many times too large or too small.
  const auto far_from_one = [](double size, double factor) { return size > factor || size < 1 / factor; };
  Point quarter = (body.low + body.high) / 2, outside;
  quarter.x = body.low.x + extent.x / 4;
  for (int a = 0; a < 3; ++a) quarter[a] = std::abs(quarter[a]) < 1e-3 * length ? 0 : quarter[a];
  for (int a = 0; a < 3; ++a)
    outside[a] = std::max({body.low[a] - flow.moment_center[a], flow.moment_center[a] - body.high[a], 0.0});
  const bool other_unit = far_from_one(length, job.grid.dim == 2 ? 4 : 8);
  std::vector<std::string> flags;
  if (!given.has("reference_area") && far_from_one(area, job.grid.dim == 2 ? 4 : 8))
    flags.push_back(fmt::format("--reference-area (such as {:.4g})", area));
  if (!given.has("reference_length") && other_unit)
    flags.push_back(fmt::format("--reference-length (such as {:.4g})", length));
  if (!given.has("moment_center") && (other_unit || norm(outside) > 2 * norm(extent)))
    flags.push_back(fmt::format("--moment-center (such as {})", in_file(job.grid, quarter)));
  if (flags.empty()) return;
  job.warnings.push_back(
      fmt::format("The body is {:.4g} long, which the default reference sizes do not fit. Give {}.", length,
                  fmt::join(flags, ", ")));
}

void check_symmetry(Job& job) {
  const Point stream = flow::drag_direction(job.problem.flow);
  for (int b = 0; b < job.grid.root_count(); ++b) {
    const mesh::Block& block = job.grid.blocks[b];
    for (const mesh::Boundary& boundary : block.boundaries) {
      if (boundary.kind != BoundaryKind::symmetry) continue;
      const double sine = std::abs(dot(geometry::plane_of(block, job.grid.dim, boundary).normal, stream));
      if (sine < 1e-4) continue;
      job.warnings.push_back(
          fmt::format("The free stream crosses the symmetry plane {} of \"{}\" at {:.3g} degrees, which no "
                      "symmetric flow does. Turn "
                      "the body in the grid, not the stream.",
                      io::describe_face(job.grid, b, boundary.face, boundary.cells), block.name,
                      std::asin(std::min(sine, 1.0)) / flow::degree));
      return;
    }
  }
}

/// Bases or files that are alternatives of each other would be solved side by side.
void check_joined(Job& job) {
  const mesh::Grid& grid = job.grid;
  if (io::roots_overlap(grid)) return;
  const int roots = grid.root_count();
  mesh::Sets parts(roots);
  for (int b = 0; b < roots; ++b) {
    for (const mesh::Connection& joint : grid.blocks[b].connections) parts.join(b, joint.donor);
  }
  for (int b = 0; b < roots; ++b) {
    if (parts.find(b) == 0) continue;
    job.warnings.push_back(
        fmt::format("The blocks \"{}\" and \"{}\" are joined by no connection and no overset face. Each has "
                    "a flow of its own, and their forces are added.",
                    grid.blocks[0].name, grid.blocks[b].name));
    return;
  }
}

void check_flow_model(Job& job) {
  const bool viscous = job.problem.flow.model != flow::Model::euler;
  if (!viscous &&
      any_boundary(job.grid, [](const mesh::Boundary& wall) { return wall.data.temperature.has_value(); }))
    job.warnings.emplace_back(
        "A wall has a temperature, which inviscid flow does not feel. Give --reynolds.");
  if (viscous && has_kind(job.grid, BoundaryKind::slip_wall) && !has_kind(job.grid, BoundaryKind::wall))
    job.warnings.emplace_back(
        "Every wall slips, so the viscous flow has no boundary layer. Make one a wall with --boundary.");
  const auto& stated = job.grid.form.facts.reference;
  if (job.settings.has("mach")) return;
  job.warnings.push_back(fmt::format(
      "No Mach number is given, so it is {}.{}", job.settings.word("mach"),
      stated.contains("Mach")
          ? fmt::format(" The file's reference state, with Mach {:.6g}, is not used.", stated.at("Mach"))
          : ""));
}

}  // namespace

void check_problem(Job& job, const Case& given) {
  const mesh::Grid& grid = job.grid;
  const flow::Settings& flow = job.problem.flow;
  const mesh::FileFacts& facts = grid.form.facts;
  if (!facts.unsupported.empty()) throw InputError(facts.unsupported[0]);
  if (flow.sideslip != 0 && grid.dim == 2) job.settings.refuse("sideslip", "needs a 3D grid.");
  check_wall_names(job.settings, "force_walls", grid);
  check_rotation(job);

  std::ranges::copy(facts.warnings, std::back_inserter(job.warnings));
  check_flow_model(job);
  check_joined(job);
  for (const std::string& option :
       linalg::Krylov::unused_options({"flow_", "adjoint_"}, job.problem.controls.petsc_options))
    job.warnings.push_back(
        fmt::format("No solver reads the PETSc option {}. Options start with -flow_ or -adjoint_.", option));
  const Body body = find_body(grid, flow.force_walls);
  if (body.names.empty()) return job.warnings.push_back(no_wall(grid));
  if (!body.surroundings.empty() && flow.force_walls.empty()) {
    job.warnings.push_back(
        fmt::format("The forces include \"{}\", which runs out to the open boundary as the ground or a "
                    "tunnel's wall does. For the body alone, give --force-walls {}.",
                    fmt::join(body.surroundings, "\", \""), fmt::join(body.names, " --force-walls ")));
  }
  // Neither a duct nor a rotor has a free stream to speak of, or usual reference sizes.
  if (!has_kind(grid, BoundaryKind::farfield) || is_rotor(flow)) return;
  check_symmetry(job);
  check_reference_sizes(job, given, body);
  if (const auto flat = body.flat_axis();
      grid.dim == 3 && !given.has("lift_axis") && flat && *flat != flow.lift_axis) {
    job.warnings.push_back(
        fmt::format("Incidence and lift are taken along {0}, but the body is flat across {1}. Give "
                    "--lift-axis {1} if that is up.",
                    axis_name(grid, flow.lift_axis), axis_name(grid, *flat)));
  }
}

void require_wall(const Job& job) {
  if (flow::wall_names(job.grid).empty()) throw InputError(no_wall(job.grid));
}

std::string describe_references(const Job& job) {
  const flow::Settings& flow = job.problem.flow;
  std::string frame;
  if (const auto& rotation = flow.rotation) {
    frame = fmt::format("The grid turns about {} through {}, at Mach {:g} at the radius {:g}.",
                        in_file(job.grid, rotation->axis), in_file(job.grid, rotation->centre),
                        rotation->tip_mach, rotation->radius);
  }
  if (flow.mach == 0) return frame;
  return fmt::format(
      "The stream is along {} and lift along {}; reference area {:g}, length {:g}, moment about {}.{}{}",
      axis_name(job.grid, 0), axis_name(job.grid, flow.lift_axis), flow.reference_area, flow.reference_length,
      in_file(job.grid, flow.moment_center), frame.empty() ? "" : " ", frame);
}

}  // namespace inlay::job
