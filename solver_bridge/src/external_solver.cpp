#include <inlay/solver_bridge/external_solver.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <map>

#include <inlay/flow/diagnostics.hpp>
#include <inlay/io/atomic_file.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/file_rotation.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace inlay::solver_bridge {
namespace {

namespace fs = std::filesystem;
using Values = std::map<std::string, std::string>;

constexpr std::string_view damping_key = "damping = ";

/// The damping that another Inlay needed, from the keys that it stored with its solution.
int stored_damping(const std::string& keys) {
  const std::size_t at = keys.find(fmt::format("\n{}", damping_key));
  return at == std::string::npos ? 0
                                 : std::clamp(keys[at + 1 + damping_key.size()] - '0', 0, flow::most_damping);
}

std::string objective_list(const std::vector<flow::Objective>& objectives, const std::string& separator) {
  std::string list;
  for (const flow::Objective objective : objectives)
    list += (list.empty() ? "" : separator) + name_of(objective);
  return list;
}

Values placeholders(const fs::path& folder, const flow::Settings& settings,
                    const std::vector<flow::Objective>& objectives, int cycle) {
  return {{"folder", folder.string()},
          {"grid", (folder / "input.cgns").string()},
          {"case", (folder / "case.toml").string()},
          {"solution", (folder / "solution.cgns").string()},
          {"mach", fmt::format("{}", settings.mach)},
          {"alpha", fmt::format("{}", settings.alpha)},
          {"objectives", objective_list(objectives, ",")},
          {"cycle", std::to_string(cycle)}};
}

/// Replaces each {name}. Braces round anything but a plain name stay.
std::string filled(std::string word, const Values& values) {
  for (std::size_t at = word.find('{'); at != std::string::npos; at = word.find('{', at)) {
    const std::size_t end = word.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", ++at);
    if (end == at || end == std::string::npos || word[end] != '}') continue;
    const auto found = values.find(word.substr(at, end - at));
    if (found == values.end()) {
      std::string known;
      for (const auto& [name, value] : values) known += " {" + name + "}";
      throw InputError(fmt::format("The solver command has the unknown name {{{}}}. The names are{}.",
                                   word.substr(at, end - at), known));
    }
    word.replace(at - 1, end - at + 2, found->second);
    at += found->second.size() - 1;
  }
  return word;
}

class ExternalSolver : public Solver {
 public:
  explicit ExternalSolver(ExternalOptions options) : options_(std::move(options)) {}

  flow::Solution solve(const mesh::Comm& comm, const Request& request) override {
    const mesh::Stopwatch clock;
    const fs::path folder = fs::absolute(options_.folder) / fmt::format("cycle_{}", request.cycle);
    flow::Solution solution;
    solution.state =
        mesh::Field(request.grid, flow::equation_count(request.settings.model, request.grid.dim));
    for (const flow::Objective objective : request.adjoints) {
      solution.adjoints.push_back({.objective = objective, .psi = solution.state, .converged = true});
    }
    try {
      comm.on_root([&] {
        run(request, folder);
        read_back(request, folder, solution);
      });
    } catch (const std::runtime_error& error) {
      throw SolverError(error.what());
    }
    for (auto& block : solution.state.blocks) comm.broadcast(block);
    for (flow::Adjoint& adjoint : solution.adjoints) {
      for (auto& block : adjoint.psi.blocks) comm.broadcast(block);
    }
    flow::Settings settings = request.settings;
    settings.damping = int(comm.max(std::max(settings.damping, solution.loads.damping)));
    solution.loads = flow::measure_loads(comm, request.grid, request.overset, settings, solution.state);
    solution.converged = true;
    solution.flow_seconds = clock.seconds();
    return solution;
  }

 private:
  void run(const Request& request, const fs::path& folder) const {
    fs::remove_all(folder);  // A stale solution must not pass for the answer.
    fs::create_directories(folder);
    const Values values = placeholders(folder, request.settings, request.adjoints, request.cycle);
    io::write_cgns(values.at("grid"), request.grid, {}, options_.conventions.grid_options);
    std::string keys = "grid = \"input.cgns\"\n" + flow_keys(request.settings, request.grid);
    if (!request.adjoints.empty())
      keys += fmt::format("adjoint = [\"{}\"]\n", objective_list(request.adjoints, "\", \""));
    io::write_atomically(values.at("case"), keys);
    Process process = options_.process;
    for (std::string& word : process.words) word = filled(word, values);
    run_process(process, (folder / "solver.log").string());
    if (fs::exists(values.at("solution"))) return;
    throw RunError(
        fmt::format("The solver command \"{}\" ended without writing {}. See solver.log beside it.",
                    process.words[0], values.at("solution")));
  }

  void read_back(const Request& request, const fs::path& folder, flow::Solution& solution) const try {
    const io::SolutionFile file((folder / "solution.cgns").string());
    const FieldReader reader(file, request.grid, request.settings, options_.conventions);
    solution.state = reader.state();
    solution.loads.damping = stored_damping(file.text());
    for (flow::Adjoint& adjoint : solution.adjoints) {
      const fs::path own = folder / fmt::format("adjoint_{}.cgns", name_of(adjoint.objective));
      if (fs::exists(own)) {
        adjoint = reader.adjoint(io::SolutionFile(own.string()), adjoint.objective);
      } else if (options_.conventions.grid_options.adflow) {
        throw InputError(own.string() + " is missing.");  // ADflow's adjoint has the names of its flow.
      } else {
        adjoint = reader.adjoint(file, adjoint.objective);
      }
    }
  } catch (const InputError& error) {
    throw RunError(std::string("What the solver command wrote cannot be used. ") + error.what());
  }

  ExternalOptions options_;
};

}  // namespace

std::unique_ptr<Solver> external_solver(ExternalOptions options) {
  if (options.process.words.empty()) throw InputError("The solver command is empty.");
  for (const std::string& word : options.process.words) filled(word, placeholders({}, {}, {}, 0));
  return std::make_unique<ExternalSolver>(std::move(options));
}

std::string flow_keys(const flow::Settings& settings, const mesh::Grid& grid) {
  const mesh::Point centre = io::to_file_frame(grid, settings.moment_center);
  const mesh::Point lift =
      io::to_file_frame(grid, {0, double(settings.lift_axis == 1), double(settings.lift_axis == 2)});
  std::string keys = fmt::format(
      "mach = {}\nalpha = {}\nmodel = \"{}\"\ntemperature = {}\nreference_length = {}\nreference_area = {}\n"
      "moment_center = [{}, {}, {}]\nlift_axis = \"{}\"\npoint_vortex = {}\nk2 = {}\nk4 = {}\n",
      settings.mach, settings.alpha, std::array{"euler", "laminar", "spalart_allmaras"}[int(settings.model)],
      settings.temperature, settings.reference_length, settings.reference_area, centre.x, centre.y, centre.z,
      lift.z != 0 ? "z" : "y", settings.point_vortex, settings.k2, settings.k4);
  if (settings.model != flow::Model::euler) keys += fmt::format("reynolds = {}\n", settings.reynolds);
  if (settings.qcr) keys += "qcr = true\n";
  if (settings.sideslip != 0) keys += fmt::format("sideslip = {}\n", settings.sideslip);
  if (settings.pressure != flow::Settings().pressure)
    keys += fmt::format("pressure = {}\n", settings.pressure);
  if (!settings.force_walls.empty())
    keys += fmt::format("force_walls = [{:?}]\n", fmt::join(settings.force_walls, ", "));
  if (const auto& rotation = settings.rotation) {
    const mesh::Point axis = io::to_file_frame(grid, rotation->axis),
                      hub = io::to_file_frame(grid, rotation->centre);
    keys += fmt::format(
        "tip_mach = {}\nrotor_radius = {}\nrotation_axis = [{}, {}, {}]\nrotation_center = [{}, {}, {}]\n",
        rotation->tip_mach, rotation->radius, axis.x, axis.y, axis.z, hub.x, hub.y, hub.z);
    if (!rotation->still_walls.empty())
      keys += fmt::format("still_walls = [{:?}]\n", fmt::join(rotation->still_walls, ", "));
  } else if (io::states_frame(grid)) {
    keys += "tip_mach = 0\n";
  }
  if (settings.damping > 0) keys += fmt::format("{}{}\n", damping_key, settings.damping);
  return keys;
}

}  // namespace inlay::solver_bridge
