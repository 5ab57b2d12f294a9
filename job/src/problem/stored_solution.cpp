#include <inlay/job/stored_solution.hpp>

#include <fmt/format.h>

#include <filesystem>

#include <inlay/flow/diagnostics.hpp>
#include <inlay/flow/gas.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/job/output_folder.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

#include "problem/body.hpp"

namespace inlay::job {
namespace {

/// The stream's direction in the file's reference state, in the grid's frame.
std::optional<mesh::Point> stated_stream(const io::SolutionFile& file) {
  for (const std::string vector : {"VelocityUnitVector", "Velocity"}) {
    const auto part = [&](char axis) { return file.reference(vector + axis).value_or(0); };
    const mesh::Point along{part('X'), part('Y'), part('Z')};
    if (norm(along) > 0) return normalized(io::from_file_frame(file.grid(), along));
  }
  return std::nullopt;
}

/// The free stream that another solver's file states, for the keys that the user has not given.
void take_reference_state(Job& job, const io::SolutionFile& file, const std::string& path, Log& log) {
  Case& settings = job.settings;
  const mesh::Grid& grid = file.grid();
  const auto take_word = [&](const std::string& key, const std::string& word) {
    if (settings.has(key)) return;
    settings.set(key, {word}, {path + ": ReferenceState: " + key});
    log.line(fmt::format("{}: its reference state gives {} = {}.", path, key, settings.word(key)));
  };
  const auto take = [&](const std::string& key, double value) {
    take_word(key, fmt::format("{:.7g}", value));
  };
  if (const auto mach = file.reference("Mach")) take("mach", *mach);
  if (!settings.has("mach"))
    throw InputError(path + ": the file states no Mach number. Give --mach and --alpha.");

  if (const auto stream = stated_stream(file)) {
    if (grid.dim == 3) {
      std::optional<int> shape = axis_along_symmetry(grid);
      if (!shape) shape = find_body(grid, {}).flat_axis();
      take_word("lift_axis",
                shape.value_or(std::abs(stream->z) > std::abs(stream->y) ? 2 : 1) == 2 ? "z" : "y");
    }
    const bool z_up = grid.dim == 3 && settings.word("lift_axis") == "z";
    take("alpha", std::atan2(z_up ? stream->z : stream->y, stream->x) / flow::degree);
    const double to_port = z_up ? -stream->y : stream->z;
    if (grid.dim == 3 && std::abs(to_port) > 1e-7) take("sideslip", std::asin(to_port) / flow::degree);
  }
  if (!settings.has("alpha"))
    job.warnings.push_back(path + " states no incidence, so it is 0. Give --alpha if it is not.");

  const auto reynolds = file.reference("Reynolds");
  if (reynolds > 0 && file.equations() != "Euler")
    take("reynolds", *reynolds / file.reference("Reynolds_Length").value_or(1));
  if (!settings.has("reynolds")) {
    if (!settings.has("model") && (file.equations().starts_with("NS") || file.has("TurbulentSANuTilde")))
      job.warnings.push_back(
          path + " holds viscous flow, but no Reynolds number, so friction is left out. Give --reynolds.");
    return;
  }
  // The forces of any model need only the laminar viscosity, which is all that a wall has.
  if (!settings.has("flow_fields") && !file.has("TurbulentSANuTilde")) take_word("model", "laminar");
  const auto& stated = grid.form.facts.reference;
  if (stated.contains("Temperature") && stated.at("Temperature") > 20)
    take("temperature", stated.at("Temperature"));
}

Case settings_of(const io::SolutionFile& file, const Case& given, const std::string& path) {
  Case settings = stored_case(file.text(), path);
  settings.override_with(given);
  settings.file = given.file;
  if (settings.has("airfoil")) settings.resolve("surface", settings.word("airfoil"));
  for (const char* key : {"grid", "airfoil", "generate"}) settings.erase(key);
  settings.resolve("preset", file.text().empty() ? "cgns" : "inlay");
  return settings;
}

void read_adjoints(const Job& job, const solver_bridge::FieldReader& reader,
                   const io::SolutionFile& flow_file, const std::vector<std::string>& paths,
                   flow::Solution& solution) {
  const std::vector<flow::Objective>& objectives = job.problem.adapt.objectives;
  if (paths.empty() && job.problem.adapt.indicator == adapt::Indicator::mach_gradient &&
      !job.problem.adapt.estimate)
    return;
  if (paths.size() != objectives.size() && (!paths.empty() || job.settings.word("preset") == "adflow")) {
    throw InputError(
        fmt::format("Give --adjoint FILE once for each objective: there are {} objectives and {} files.",
                    objectives.size(), paths.size()));
  }
  for (std::size_t n = 0; n < objectives.size(); ++n) {
    try {
      const io::SolutionFile file =
          paths.empty() ? flow_file : io::SolutionFile(paths[n], read_options(job.settings, {}));
      solution.adjoints.push_back(reader.adjoint(file, objectives[n]));
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{} Refinement needs the {} adjoint, in the solution or from --adjoint FILE.",
                      error.what(), solver_bridge::name_of(objectives[n])));
    }
  }
}

void read_fields(const mesh::Comm& comm, const SolutionRequest& request, Log& log, StoredSolution& stored) {
  Job& job = stored.job;
  const std::string& path = request.path;
  const Case& given = request.settings;
  const io::Notify note = [&](const std::string& text) { log.line(text); };
  const io::SolutionFile file(path, read_options(given, note));
  io::check_solvable(file.grid());
  job.settings = settings_of(file, given, path);
  if (file.text().empty()) take_reference_state(job, file, path, log);
  const std::filesystem::path place = std::filesystem::absolute(path).lexically_normal();
  job.title = (place.stem() == "solution" ? place.parent_path().filename() : place.stem()).string();
  job.folder = output_path(request.output, job.title, job.command);
  job.inputs = request.adjoint_paths;
  job.inputs.push_back(path);

  const bool refines = std::ranges::count(job.groups, Group::adaptation) > 0;
  prepare_problem(comm, job, {file.grid(), refines ? load_surface(job.settings, file.grid(), note) : nullptr},
                  log);
  const solver_bridge::FieldReader reader(file, job.grid, job.problem.flow, conventions_of(job.settings),
                                          note);
  stored.cycle.solution.state = reader.state();
  if (refines) read_adjoints(job, reader, file, request.adjoint_paths, stored.cycle.solution);
}

}  // namespace

StoredSolution read_solution(const mesh::Comm& comm, const std::string& command, const Groups& groups,
                             const SolutionRequest& request, Log& log) {
  const mesh::Stopwatch clock;
  StoredSolution stored{.job = {.command = command, .groups = groups}};
  comm.together([&] { read_fields(comm, request, log, stored); });
  const adapt::Problem& problem = stored.job.problem;
  adapt::Cycle& cycle = stored.cycle;
  cycle.grid = stored.job.grid;
  const mesh::Stopwatch assembling;
  cycle.overset = assembly::assemble(comm, cycle.grid, problem.assembly);
  const double assembly_seconds = assembling.seconds();
  if (cycle.overset.count(mesh::Status::orphan) > 0)
    throw RunError(assembly::describe_orphans(cycle.grid, cycle.overset));
  cycle.solution.loads =
      flow::measure_loads(comm, cycle.grid, cycle.overset, problem.flow, cycle.solution.state);
  // Our residual says nothing of how far another scheme has converged.
  constexpr double settled = 1e-5;
  cycle.solution.converged =
      stored.job.settings.word("preset") != "inlay" || cycle.solution.loads.residual_drop < settled;
  adapt::summarize(cycle);
  cycle.summary.seconds.assembly = assembly_seconds;
  cycle.summary.seconds.total = clock.seconds();
  if (!cycle.solution.converged) {
    constexpr const char* other_flux =
        " Nor is viscous flow that the first release stored, whose flux was another. Its forces hold, but "
        "the places of its entropy do not; \"inlay solve --grid\" on this file solves it anew.";
    stored.job.warnings.push_back(fmt::format(
        "The stored flow is not converged for these settings: its residual is {:.1e}.{}",
        cycle.solution.loads.residual_drop, problem.flow.model == flow::Model::euler ? "" : other_flux));
  }
  return stored;
}

}  // namespace inlay::job
