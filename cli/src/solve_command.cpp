#include <inlay/cli/run.hpp>

namespace inlay::cli {

Command solve_command() {
  const Groups groups{Group::grid, Group::assembly, Group::flow, Group::solver, Group::solve};
  const auto run = [groups](const mesh::Comm& comm, const Arguments& arguments) {
    Job job = job_of("solve", groups, arguments);
    job.uniform = 0;
    return run_job(comm, std::move(job), arguments);
  };
  return {"solve", "Solve the flow on one grid, and its adjoints", case_flags(groups), run,
          "inlay solve --grid wing.cgns --mach 0.84 --alpha 3.06 --adjoint drag,lift"};
}

}  // namespace inlay::cli
