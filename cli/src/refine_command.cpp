#include <fmt/core.h>

#include <filesystem>

#include <inlay/cli/problem_check.hpp>
#include <inlay/cli/results.hpp>
#include <inlay/cli/stored_solution.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::cli {
namespace {

const Groups groups{Group::assembly, Group::flow, Group::adaptation, Group::fields};

/// The next grid, which is known to assemble.
mesh::Grid checked_next_grid(const adapt::Problem& problem, const adapt::Cycle& cycle) {
  mesh::Grid grid = adapt::next_grid(problem, cycle);
  const mesh::Overset overset = assembly::assemble(problem.comm, grid, problem.assembly);
  if (overset.count(mesh::Status::orphan) > 0) throw RunError(assembly::describe_orphans(grid, overset));
  return grid;
}

Exit run_refine(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  StoredSolution stored = read_solution(comm, "refine", groups, arguments, console);
  Job& job = stored.job;
  require_wall(job);
  // "-o fine.cgns" asks for the grid alone.
  const bool grid_only = job.folder.ends_with(".cgns");
  const std::string path =
      grid_only ? job.folder : (std::filesystem::path(job.folder) / "adapted.cgns").string();
  std::optional<OutputFolder> folder;
  comm.on_root([&] {
    if (!grid_only) {
      folder.emplace(job.folder, all_inputs(job));
    } else if (std::filesystem::exists(path)) {
      throw InputError(path + " exists already. Remove it, or choose another name with -o.");
    }
  });
  adapt::assess(job.problem, stored.cycle);
  const mesh::Grid grid = checked_next_grid(job.problem, stored.cycle);

  report::Result result = empty_result(job);
  result.run.status = "done";
  result.run.cycles = {stored.cycle.summary};
  result.run.message = fmt::format("Wrote {} with {} cells in {} blocks.", path,
                                   report::grouped(grid.cell_count()), grid.blocks.size());
  comm.on_root([&] {
    if (folder) make_room(*folder, console);
    io::write_cgns(path, grid, {}, conventions_of(job.settings).grid_options);
    if (folder) write_results(*folder, job, &stored.cycle, {view_of(job, stored.cycle, job.title)}, result);
  });
  return announce(comm, console, result, report::answer(result.run), job.folder);
}

}  // namespace

Command refine_command() {
  std::vector<Flag> flags = solution_flags(groups);
  std::erase_if(flags,
                [](const Flag& flag) { return flag.name == "--cycles" || flag.name == "--tolerance"; });
  flags.push_back({.name = "--adjoint",
                   .value = "FILE",
                   .help = "The adjoint of each objective in turn, if SOLUTION does not hold it",
                   .repeatable = true});
  return {"refine", "Adapt a grid once, from another solver's flow and adjoint", flags, run_refine,
          "inlay refine flow.cgns --adjoint psi.cgns --preset adflow --fraction 0.02 -o fine.cgns"};
}

}  // namespace inlay::cli
