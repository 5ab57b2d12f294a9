#include <fmt/format.h>

#include <inlay/job/loads.hpp>
#include <inlay/job/results.hpp>
#include <inlay/report/tables.hpp>

#include "running.hpp"

namespace inlay::cli {
namespace {

const job::Groups groups{job::Group::assembly, job::Group::flow, job::Group::fields, job::Group::loads};

Exit run_drag(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  const job::StoredSolution stored = solution_of(comm, "drag", groups, arguments, console);
  const adapt::Summary& summary = stored.cycle.summary;
  report::Result result = job::empty_result(stored.job);
  job::request_loads(stored.job, result.run);
  result.run.status = "done";
  result.run.message = result.run.rotates ? "Drag is not split in a rotating frame."
                                          : fmt::format("Oswatitsch drag is {:.7f}.", summary.cd_oswatitsch);
  result.run.cycles = {summary};
  job::add_drag_split(stored.job, stored.cycle, result.run);
  job::add_loads(stored.job, stored.cycle, result.run);
  std::optional<job::OutputFolder> folder;
  comm.on_root(
      [&] { job::make_room(folder.emplace(stored.job.folder, job::all_inputs(stored.job)), console); });
  std::vector<report::Layer> made;
  if (result.run.split)
    made.emplace_back("Entropy drag", result.run.split->production, report::Scale::two_sided);
  job::write_results(folder, stored.job, &stored.cycle,
                     {job::view_of(stored.job, stored.cycle, stored.job.title, made)}, result);
  console.line("\n" + report::drag_table(result.run));
  return announce(comm, console, result, report::answer(result.run), stored.job.folder);
}

}  // namespace

Command drag_command() {
  return {"drag", "Measure the loads of a stored solution, and split its drag by cause",
          solution_flags(groups), run_drag, "inlay drag results/transonic/solution.cgns"};
}

}  // namespace inlay::cli
