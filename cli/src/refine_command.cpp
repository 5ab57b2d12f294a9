#include <fmt/format.h>

#include <filesystem>

#include <inlay/job/problem_check.hpp>
#include <inlay/job/results.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/report/tables.hpp>

#include "running.hpp"

namespace inlay::cli {
namespace {

const job::Groups groups{job::Group::assembly, job::Group::flow, job::Group::adaptation, job::Group::fields};

/// The next grid, which is known to assemble.
mesh::Grid checked_next_grid(const adapt::Problem& problem, const adapt::Cycle& cycle) {
  mesh::Grid grid = adapt::next_grid(problem, cycle);
  const mesh::Overset overset = assembly::assemble(problem.comm, grid, problem.assembly);
  if (overset.count(mesh::Status::orphan) > 0) throw RunError(assembly::describe_orphans(grid, overset));
  return grid;
}

Exit run_refine(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  job::StoredSolution stored = solution_of(comm, "refine", groups, arguments, console);
  job::Job& job = stored.job;
  job::require_wall(job);
  // "-o fine.cgns" asks for the grid alone.
  const bool grid_only = job.folder.ends_with(".cgns");
  const std::string path =
      grid_only ? job.folder : (std::filesystem::path(job.folder) / "adapted.cgns").string();
  std::optional<job::OutputFolder> folder;
  comm.on_root([&] {
    if (!grid_only) {
      folder.emplace(job.folder, job::all_inputs(job));
    } else if (std::filesystem::exists(path)) {
      throw InputError(path + " exists already. Remove it, or choose another name with -o.");
    }
  });
  adapt::assess(job.problem, stored.cycle);
  const mesh::Grid grid = checked_next_grid(job.problem, stored.cycle);

  report::Result result = job::empty_result(job);
  result.run.status = "done";
  result.run.cycles = {stored.cycle.summary};
  result.run.message = fmt::format("Wrote {} with {} cells in {} blocks.", path,
                                   report::grouped(grid.cell_count()), grid.blocks.size());
  comm.on_root([&] {
    if (folder) job::make_room(*folder, console);
    io::write_cgns(path, grid, {}, job::conventions_of(job.settings).grid_options);
  });
  if (!grid_only)
    job::write_results(folder, job, &stored.cycle, {job::view_of(job, stored.cycle, job.title)}, result);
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
