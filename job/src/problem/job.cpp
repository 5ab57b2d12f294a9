#include <inlay/job/job.hpp>

#include <fmt/format.h>

#include <inlay/adapt/refinement.hpp>
#include <inlay/flow/gas.hpp>
#include <inlay/flow/wall_groups.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/job/coarse_gaps.hpp>
#include <inlay/job/output_folder.hpp>
#include <inlay/job/problem_check.hpp>
#include <inlay/job/shape_gradient.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/report/tables.hpp>
#include <inlay/solver_bridge/external_solver.hpp>

#include "problem/body.hpp"
#include "problem/boundary_values.hpp"
#include "problem/rotation.hpp"
#include "run/earlier_defaults.hpp"

namespace inlay::job {
namespace {

bool uses(const Job& job, Group group) { return std::ranges::count(job.groups, group) > 0; }

/// z if the grid has a symmetry plane normal to y and none normal to z, else y.
std::string usual_lift_axis(const mesh::Grid& grid) {
  if (grid.dim == 2) return io::to_file_frame(grid, {0, 1, 0}).z != 0 ? "z" : "y";
  return axis_along_symmetry(grid) == 2 ? "z" : "y";
}

flow::Settings flow_settings(Case& settings, const mesh::Grid& grid) {
  settings.resolve("model", settings.has("reynolds") ? "spalart_allmaras" : "euler");
  settings.resolve("lift_axis", usual_lift_axis(grid));
  const std::vector<double> centre = settings.numbers("moment_center");
  flow::Settings flow;
  flow.rotation = settle_rotation(settings, grid);
  flow.mach = *settings.number("mach");
  flow.alpha = *settings.number("alpha");
  flow.sideslip = *settings.number("sideslip");
  flow.pressure = settings.number("pressure").value_or(flow.pressure);
  flow.force_walls = settings.words("force_walls");
  flow.model = flow::Model(settings.choices("model")[0]);
  if (flow.model == flow::Model::euler) settings.erase("reynolds");
  flow.reynolds = settings.number("reynolds").value_or(0);
  flow.temperature = *settings.number("temperature");
  flow.reference_length = *settings.number("reference_length");
  flow.reference_area = *settings.number("reference_area");
  flow.moment_center = io::from_file_frame(grid, {centre[0], centre[1], centre[2]});
  if (grid.dim == 2) flow.moment_center.z = 0;
  flow.lift_axis = grid.dim == 3 && settings.word("lift_axis") == "z" ? 2 : 1;
  flow.k2 = *settings.number("k2");
  flow.k4 = *settings.number("k4");
  flow.damping = int(*settings.number("damping"));
  flow.point_vortex = settings.truth("point_vortex");
  flow.qcr = settings.truth("qcr");
  if (flow.qcr && flow.model != flow::Model::spalart_allmaras)
    settings.refuse("qcr", "changes the turbulent stress, and needs Spalart-Allmaras flow: give --reynolds.");
  if (flow.model != flow::Model::euler && flow.reynolds == 0)
    settings.refuse("model", "needs a Reynolds number: give --reynolds.");
  if (flow.point_vortex && (grid.dim == 3 || flow.mach >= 1))
    settings.refuse("point_vortex", "needs a 2D grid and a subsonic free stream.");
  return flow;
}

flow::Controls controls_of(const Case& settings) {
  flow::Controls controls;
  controls.flow_tolerance = *settings.number("flow_tolerance");
  controls.adjoint_tolerance = *settings.number("adjoint_tolerance");
  controls.max_steps = int(*settings.number("max_steps"));
  controls.petsc_options = settings.word("petsc_options");
  return controls;
}

/// A grid's patches keep the coupling that they have, and another solver can only interpolate.
adapt::Method settle_method(Case& settings, mesh::Grid& grid, bool foreign) {
  const bool patched = grid.level_count() > 1;
  if (foreign || (patched && grid.coupling == mesh::Coupling::interpolated))
    settings.resolve("method", "paper");
  const auto method = adapt::Method(settings.choices("method")[0]);
  const auto coupling =
      method == adapt::Method::paper ? mesh::Coupling::interpolated : mesh::Coupling::conservative;
  if (foreign && method != adapt::Method::paper) {
    settings.refuse("method", "must be \"paper\" for another solver, which cannot match fluxes at patches.");
  }
  if (patched && coupling != grid.coupling) {
    settings.refuse("method",
                    fmt::format("cannot be \"{}\": the patches of {} were made by the other method.",
                                settings.word("method"), grid.source));
  }
  grid.coupling = coupling;
  return method;
}

adapt::Settings adapt_settings(Case& settings, const flow::Settings& flow, adapt::Method method, int dim,
                               bool foreign) {
  // The estimate needs a solution of our own discretisation.
  if (foreign) settings.resolve("estimate", "false");
  if (method == adapt::Method::paper) {
    settings.resolve("fraction", "0.02");
    settings.resolve("indicator", "coarse");
  }
  // A flagged cell adds seven more in 3D, and three in 2D.
  adapt::Settings adapt;
  if (method == adapt::Method::paper) settings.resolve("split", "all");
  adapt.split = adapt::Split(settings.choices("split")[0]);
  if (method == adapt::Method::paper && adapt.split == adapt::Split::best)
    settings.refuse("split", "must be \"all\" for the method \"paper\", whose patches halve every axis.");
  adapt.paced = !settings.has("fraction");
  if (dim == 3) settings.resolve("fraction", "0.04");
  if (is_rotor(flow)) settings.resolve("objective", "thrust");
  adapt.objectives = objectives_of(settings, "objective", flow);
  adapt.method = method;
  adapt.indicator = adapt::Indicator(settings.choices("indicator")[0]);
  adapt.fraction = *settings.number("fraction");
  if (settings.has("cycles")) adapt.cycles = int(*settings.number("cycles"));
  adapt.tolerance = settings.number("tolerance");
  if (settings.has("max_cells")) adapt.max_cells = std::int64_t(*settings.number("max_cells"));
  adapt.estimate = settings.truth("estimate");
  if (adapt.tolerance && !adapt.estimate)
    settings.refuse("tolerance", "needs the error bar, and \"estimate\" is off.");
  return adapt;
}

void check_target_lift(const Job& job, bool external) {
  const Case& settings = job.settings;
  if (external) settings.refuse("target_lift", "needs Inlay's own solver. Give another one --alpha.");
  if (job.problem.flow.mach == 0 || sector_of(job.grid))
    settings.refuse("target_lift",
                    "needs a stream that is free to turn, which hover and a periodic sector lack.");
  if (uses(job, Group::adaptation) &&
      std::ranges::count(job.problem.adapt.objectives, flow::Objective::lift) > 0)
    settings.refuse("objective", "cannot be the lift, which --target-lift fixes. Adapt for drag or moment.");
  const auto has = [&](bool (*wanted)(const mesh::Boundary&)) {
    return std::ranges::any_of(job.grid.blocks, [&](const mesh::Block& block) {
      return std::ranges::any_of(block.boundaries, wanted);
    });
  };
  if (!has([](const mesh::Boundary& side) { return is_wall(side.kind); }))
    settings.refuse("target_lift", "needs a wall, and the grid has none.");
  const auto lets_stream_in = [](const mesh::Boundary& side) {
    return side.kind == mesh::BoundaryKind::farfield ||
           (side.kind == mesh::BoundaryKind::inflow && !side.data.feeds());
  };
  if (!has(lets_stream_in))
    settings.refuse("target_lift", "needs a far field. No boundary of this grid turns with the incidence.");
}

std::string describe(const Job& job) {
  const flow::Settings& flow = job.problem.flow;
  const std::size_t blocks = job.grid.blocks.size();
  const int ranks = job.problem.comm.size();
  return fmt::format(
      "{}: {} flow at Mach {}, {}{}; {} cells in {} block{}, {}D{}", job.title,
      std::array{"Euler", "laminar", "Spalart-Allmaras"}[int(flow.model)], flow.mach,
      flow.target_lift ? fmt::format("CL {}", *flow.target_lift) : fmt::format("{} degrees", flow.alpha),
      flow.reynolds > 0 ? fmt::format(", Reynolds {:g}", flow.reynolds) : "",
      report::grouped(job.grid.cell_count()), blocks, blocks > 1 ? "s" : "", job.grid.dim,
      ranks > 1 ? fmt::format("; {} ranks", ranks) : "");
}

}  // namespace

std::vector<flow::Objective> objectives_of(const Case& settings, const std::string& key,
                                           const flow::Settings& flow) {
  std::vector<flow::Objective> objectives;
  for (const int choice : settings.choices(key)) {
    objectives.push_back(flow::Objective(choice));
    if (objectives.back() >= flow::Objective::thrust && !flow.rotation)
      settings.refuse(key, "can be the thrust or the torque only in a rotating frame: give --tip-mach.");
  }
  return objectives;
}

std::vector<std::string> all_inputs(const Job& job) {
  std::vector<std::string> files = input_files(job.settings);
  files.insert(files.end(), job.inputs.begin(), job.inputs.end());
  return files;
}

solver_bridge::Conventions conventions_of(Case& settings) {
  solver_bridge::Conventions conventions;
  if (settings.word("preset") == "adflow") conventions = solver_bridge::adflow_conventions();
  if (settings.word("preset") == "inlay") conventions.density = conventions.pressure = 1;
  if (settings.has("flow_fields")) conventions.flow_fields = settings.words("flow_fields");
  if (settings.has("adjoint_fields")) conventions.adjoint_fields = settings.words("adjoint_fields");
  if (settings.has("density_scale")) conventions.density = settings.number("density_scale");
  if (settings.has("pressure_scale")) conventions.pressure = settings.number("pressure_scale");
  settings.resolve("adjoint_per_volume", conventions.adjoint_per_volume ? "true" : "false");
  conventions.conservative = settings.word("flow_variables") == "conservative";
  conventions.velocity = settings.number("velocity_scale");
  conventions.adjoint_scale = *settings.number("adjoint_scale");
  conventions.adjoint_per_volume = settings.truth("adjoint_per_volume");
  if (conventions.adjoint_scale == 0) settings.refuse("adjoint_scale", "cannot be 0.");
  return conventions;
}

namespace {

int refinements_of(const Job& job) {
  return uses(job, Group::grid) ? int(*job.settings.number("refine")) : 0;
}

void pose_problem(const mesh::Comm& comm, Job& job, Geometry geometry, Log& log) {
  Case& settings = job.settings;
  adapt::Problem& problem = job.problem;
  job.grid = std::move(geometry.grid);
  const bool external = uses(job, Group::external) && settings.has("solver_command");
  if (external) settings.resolve("preset", "cgns");
  const bool foreign = (external || job.command == "refine") && settings.word("preset") != "inlay";
  const Case given = settings;
  settle_boundary_values(job, log);

  problem.comm = comm;
  problem.flow = flow_settings(settings, job.grid);
  problem.controls = controls_of(settings);
  check_problem(job, given);
  problem.assembly = assembly_options(settings, job.grid);
  if (uses(job, Group::solver) || uses(job, Group::adaptation)) {
    problem.adapt.method = settle_method(settings, job.grid, foreign);
  }
  if (foreign) problem.assembly.narrow_fringes = false;  // Another solver needs both layers.
  if (uses(job, Group::solver) && settings.word("overlap") == "automatic")
    problem.assembly.wide_overlap = problem.adapt.method == adapt::Method::conservative;
  if (uses(job, Group::adaptation))
    problem.adapt = adapt_settings(settings, problem.flow, problem.adapt.method, job.grid.dim, foreign);
  if (wants_shape_gradient(job)) {
    if (external) settings.refuse("shape_gradient", "needs the adjoint of Inlay's own solver.");
    if (flow::wall_names(job.grid).empty())
      settings.refuse("shape_gradient", "needs a wall, and the grid has none.");
    if (uses(job, Group::solve)) settings.resolve("adjoint", is_rotor(problem.flow) ? "thrust" : "drag");
  }
  if (uses(job, Group::solve)) job.adjoints = objectives_of(settings, "adjoint", problem.flow);
  if (uses(job, Group::solver)) problem.flow.target_lift = settings.number("target_lift");
  if (problem.flow.target_lift) check_target_lift(job, external);
  if (external && foreign && problem.flow.rotation)
    settings.refuse("solver_command", "is not told of a rotating frame, which needs Inlay's own solver.");
  if (external) {
    const solver_bridge::Process process{settings.words("solver_command"),
                                         settings.origin("solver_command").folder,
                                         *settings.number("solver_timeout")};
    problem.solver =
        solver_bridge::external_solver({process, conventions_of(settings), job.folder + "/external"});
  }

  const bool refines = uses(job, Group::adaptation) || refinements_of(job) > 0 || job.uniform > 0;
  job.fits_surface = !geometry.surface;
  problem.surface =
      geometry.surface || !refines ? geometry.surface : std::make_shared<geometry::Surface>(job.grid);
  if (problem.surface && problem.surface->empty()) problem.surface = nullptr;
}

/// A rank must be able to make any node of a patch from the roots and the surface. It cannot if the patches
/// are interpolated, or came from a file.
bool can_be_distributed(const Job& job) {
  return job.problem.solver->takes_distributed_grids() && job.grid.level_count() == 1 &&
         job.problem.adapt.method == adapt::Method::conservative;
}

void refine_and_describe(Job& job, Log& log) {
  for (int n = 0; n < refinements_of(job); ++n)
    job.grid = adapt::refine_uniformly(job.grid, job.problem.surface.get());
  log.line(describe(job));
  log.line(describe_references(job));
}

}  // namespace

void prepare_problem(const mesh::Comm& comm, Job& job, Geometry geometry, Log& log) {
  pose_problem(comm, job, std::move(geometry), log);
  refine_and_describe(job, log);
}

void prepare(const mesh::Comm& comm, Job& job, Log& log) {
  if (job.earlier == Earlier::resume) keep_earlier_defaults(comm, job.folder, job.settings);
  Geometry geometry =
      load_geometry_in_parts(job.settings, comm, [&](const std::string& text) { log.line(text); });
  comm.together([&] { pose_problem(comm, job, std::move(geometry), log); });
  if (can_be_distributed(job) != (job.grid.territory != nullptr))
    job.grid = job.grid.territory ? gathered(job.grid) : distributed(comm, job.grid);
  refine_and_describe(job, log);
  refine_coarse_gaps(job);
  comm.together([&] {
    if (uses(job, Group::adaptation)) require_wall(job);
    require_room(comm, job.grid.dim, double(job.grid.cell_count()), job.uniform.value_or(0));
  });
  // They come again at the end, which may be hours away.
  if (job.grid.cell_count() > 100000 || job.settings.has("tolerance")) {
    for (const std::string& warning : job.warnings) log.warning(warning);
  }
  if (job.uniform) return;
  // Cycles stop at what memory holds, as at any budget, and are not killed for it.
  const auto fit = std::int64_t(comm.min(double(cells_that_fit(comm, job.grid.dim))));
  job.problem.adapt.max_cells = std::min(job.problem.adapt.max_cells.value_or(fit), fit);
}

}  // namespace inlay::job
