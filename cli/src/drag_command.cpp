#include <fmt/core.h>

#include <inlay/cli/results.hpp>
#include <inlay/cli/stored_solution.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::cli {
namespace {

const Groups groups{Group::assembly, Group::flow, Group::fields};

Exit run_drag(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  const StoredSolution stored = read_solution(comm, "drag", groups, arguments, console);
  const adapt::Summary& summary = stored.cycle.summary;
  report::Result result = empty_result(stored.job);
  result.run.status = "done";
  result.run.message = fmt::format("Oswatitsch drag is {:.7f}.", summary.cd_oswatitsch);
  result.run.cycles = {summary};
  add_drag_split(stored.job, stored.cycle, result.run);
  comm.on_root([&] {
    OutputFolder folder(stored.job.folder, all_inputs(stored.job));
    make_room(folder, console);
    const report::Layer made{"Entropy drag", result.run.split->production, report::Scale::two_sided};
    write_results(folder, stored.job, &stored.cycle,
                  {view_of(stored.job, stored.cycle, stored.job.title, {made})}, result);
  });
  console.line("\n" + report::drag_table(result.run));
  return announce(comm, console, result, report::answer(result.run), stored.job.folder);
}

}  // namespace

Command drag_command() {
  return {"drag", "Measure the drag of a stored solution, and show where its entropy is made",
          solution_flags(groups), run_drag, "inlay drag results/transonic/solution.cgns"};
}

}  // namespace inlay::cli
