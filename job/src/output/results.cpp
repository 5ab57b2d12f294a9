#include <inlay/job/results.hpp>

#include <fmt/format.h>

#include <filesystem>
#include <set>

#include <inlay/assembly/shared_volumes.hpp>
#include <inlay/flow/gas.hpp>
#include <inlay/io/distributed.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/job/version.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/periodic.hpp>
#include <inlay/report/gradient.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/tables.hpp>
#include <inlay/solver_bridge/external_solver.hpp>

namespace inlay::job {
namespace {

/// What `drag`, `refine` and `--grid` need to know of the run that wrote a solution, as a case. Collective.
std::string stored_keys(const Job& job, const adapt::Cycle& cycle) {
  const Case& settings = job.settings;
  std::string keys = solver_bridge::flow_keys(settings_of(job.problem, cycle), job.grid);
  const auto absolute = [](const std::string& path) {
    return quoted_text(std::filesystem::absolute(path).string());
  };
  const bool one_section = settings.word("generate").ends_with("grid");
  const std::string surface = settings.has("surface") || !one_section ? "surface" : "airfoil";
  if (settings.has(surface)) {
    keys += "surface = " + (settings.files().contains(surface) ? absolute(settings.word(surface))
                                                               : settings.literal(surface));
    keys += "\ntrailing_edge = " + settings.literal("trailing_edge") + "\n";
  }
  if (job.problem.comm.any(!cycle.overset.receivers.empty())) {
    keys += "cutter = " + settings.literal("cutter") + "\n";
    if (job.problem.assembly.wide_overlap) keys += "overlap = \"wide\"\n";
  }
  if (settings.has("cut_blocks")) keys += "cut_blocks = " + settings.literal("cut_blocks") + "\n";
  std::string cuts;
  for (const std::string& path : settings.words("cut")) cuts += absolute(path) + ", ";
  if (!cuts.empty()) keys += "cut = [" + cuts + "]\n";
  if (settings.has("priority")) keys += "[priority]\n";
  for (const auto& [block, factor] : settings.pairs("priority"))
    keys += quoted_text(block) + " = " + quoted_text(factor) + "\n";
  return keys;
}

void write_solution(const std::optional<OutputFolder>& folder, const Job& job, const adapt::Cycle& cycle,
                    const report::Run& run) {
  const mesh::Grid& grid = cycle.grid;
  job.problem.comm.on_root([&] {
    std::vector<mesh::Point> centres;
    for (const flow::WallSample& sample : cycle.solution.loads.wall)
      centres.push_back(io::to_file_frame(grid, sample.centre));
    folder->write("surface.csv", report::surface_csv(grid, cycle.solution.loads.wall, centres));
    const std::optional<flow::SpanLoads>& loads = run.loads.computed;
    if (loads) folder->write("span_load.csv", report::span_load_csv(*loads));
    if (loads && !loads->stations.empty())
      folder->write("stations.csv", report::stations_csv(*loads));
    else
      folder->remove("stations.csv");  // A resumed run may have had some.
    if (run.shape)
      folder->write("gradient.csv", report::gradient_csv(*run.shape, grid));
    else
      folder->remove("gradient.csv");
  });

  io::Contents contents{
      &cycle.overset, solver_bridge::named_fields(grid.dim, settings_of(job.problem, cycle), cycle.solution),
      stored_keys(job, cycle)};
  const auto add = [&](const std::string& name, mesh::Field field) {
    if (!field.empty()) contents.fields.push_back({name, {name}, std::move(field)});
  };
  add("Mach", flow::mach_field(grid, cycle.solution.state));
  add("Entropy", flow::entropy_field(grid, cycle.solution.state));
  add("Indicator", cycle.indicator);
  if (run.split) add("EntropyDrag", run.split->production);
  const auto territory = writers_of(job.problem.comm, cycle);
  io::write_cgns(*territory, path_in(folder, "solution.cgns"), grid, contents);
  io::write_vtk(*territory, path_in(folder, "solution.vtm"), grid, contents);
}

mesh::Field pressure_coefficient(const adapt::Cycle& cycle, double mach) {
  const mesh::Field& state = cycle.solution.state;
  mesh::Field cp = mesh::field_on<double>(state.boxes);
  for (int b = 0; b < cp.blocks.size(); ++b) {
    for (const mesh::Index at : cp.boxes[b]) {
      cp[{b, at}] =
          (flow::pressure(state.values({b, at}), cycle.grid.dim) - 1) / (0.5 * flow::gamma * mach * mach);
    }
  }
  return cp;
}

}  // namespace

report::Result empty_result(const Job& job) {
  report::Result result{job.command, version(), job.title, job.settings.json(job.groups)};
  result.run.objective = job.adjoints.empty() ? job.problem.adapt.objectives[0] : job.adjoints[0];
  result.run.warnings = job.warnings;
  result.run.rotates = job.problem.flow.rotation.has_value();
  result.run.finds_alpha = job.problem.flow.target_lift.has_value();
  result.run.message = "The run has not ended. If it was stopped, --resume goes on from its last cycle.";
  return result;
}

std::shared_ptr<const mesh::Territory> writers_of(const mesh::Comm& comm, const adapt::Cycle& cycle) {
  return cycle.grid.territory
             ? cycle.grid.territory
             : std::make_shared<const mesh::Territory>(mesh::Territory::by_cells(comm, cycle.grid));
}

std::string view_of(const Job& job, const adapt::Cycle& cycle, const std::string& label,
                    const std::vector<report::Layer>& more) {
  using report::Scale;
  const mesh::Field& state = cycle.solution.state;
  std::vector<report::Layer> layers{{"Mach", flow::mach_field(cycle.grid, state)},
                                    {"Entropy", flow::entropy_field(cycle.grid, state), Scale::two_sided}};
  if (cycle.grid.dim == 3)
    layers.insert(layers.begin(), {"Cp", pressure_coefficient(cycle, reference_mach(job.problem.flow))});
  for (const flow::Adjoint& adjoint : cycle.solution.adjoints) {
    if (adjoint.psi.empty()) continue;
    layers.push_back(
        {fmt::format("{} adjoint", report::symbol_of(adjoint.objective)), adjoint.psi, Scale::two_sided});
  }
  if (!cycle.indicator.empty()) layers.push_back({"Indicator", cycle.indicator, Scale::logarithmic});
  layers.insert(layers.end(), more.begin(), more.end());
  return report::flow_view(*writers_of(job.problem.comm, cycle),
                           fmt::format("{}: {} cells", label, report::grouped(cycle.summary.cells)),
                           cycle.grid, cycle.overset, layers, cycle.solution.loads.wall,
                           3 - job.problem.flow.lift_axis,
                           is_rotor(job.problem.flow) ? job.problem.flow.rotation : std::nullopt);
}

void add_drag_split(const Job& job, const adapt::Cycle& cycle, report::Run& run) {
  // The split takes the walls to be at rest, and momentum to be conserved along the grid's axes.
  if (job.problem.flow.rotation || sector_of(cycle.grid)) return;
  run.split = flow::split_drag(job.problem.comm, cycle.grid, cycle.overset, settings_of(job.problem, cycle),
                               cycle.solution.state,
                               assembly::shared_volumes(job.problem.comm, cycle.grid, cycle.overset));
  constexpr double noticeable = 1e-5;  // A tenth of a count.
  std::set<std::string> matched;
  for (const mesh::Block& block : cycle.grid.blocks) {
    if (block.patch && cycle.grid.coupling == mesh::Coupling::conservative) matched.insert(block.name);
  }
  // Matched fluxes shift a little entropy from one interface to the next. Only their sum can bias the drag.
  double net = 0;
  for (const flow::InterfaceDrag& part : run.split->interfaces)
    net += matched.contains(part.block) ? part.cd : 0;
  const adapt::Estimate* known = cycle.summary.estimate_of(flow::Objective::drag);
  const bool harmless = -net < std::max(noticeable, known != nullptr ? known->error_bar : 0);
  auto destroying = run.split->interfaces;
  std::erase_if(destroying, [&](const flow::InterfaceDrag& part) {
    return part.cd + part.uncertainty > -noticeable || (harmless && matched.contains(part.block));
  });
  if (destroying.empty()) return;
  const flow::InterfaceDrag worst = std::ranges::min(destroying, {}, &flow::InterfaceDrag::cd);
  run.warnings.push_back(fmt::format(
      "The interface of block {} destroys entropy, worth {:.2f} counts of drag{}. The drag may be too low.",
      quoted_text(worst.block), -1e4 * worst.cd,
      destroying.size() > 1 ? fmt::format(" (the worst of {} that do)", destroying.size()) : ""));
}

void make_room(OutputFolder& folder, Log& log) {
  if (const std::string shelf = folder.set_aside(); !shelf.empty())
    log.line("Earlier results are now in " + shelf);
}

void write_figures(const OutputFolder& folder, const report::Result& result) {
  folder.write("history.csv", report::history_csv(result));
  folder.write("result.json", report::result_json(result));
}

void write_results(const std::optional<OutputFolder>& folder, const Job& job, const adapt::Cycle* last,
                   const std::vector<std::string>& views, report::Result& result) {
  const auto attempt = [&](const std::function<void()>& write) {
    try {
      write();
    } catch (const RunError& error) {
      if (result.run.status == "failed") return;
      result.run.status = "failed";
      result.run.message = error.what();
    }
  };
  if (last != nullptr) attempt([&] { write_solution(folder, job, *last, result.run); });
  const mesh::Comm& comm = job.problem.comm;
  attempt([&] { comm.on_root([&] { folder->write("report.html", report::result_page(result, views)); }); });
  attempt([&] { comm.on_root([&] { write_figures(*folder, result); }); });
}

}  // namespace inlay::job
