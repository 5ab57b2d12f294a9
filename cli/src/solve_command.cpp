#include "running.hpp"

namespace inlay::cli {

Command solve_command() {
  const job::Groups groups{job::Group::grid,  job::Group::assembly, job::Group::flow, job::Group::solver,
                           job::Group::solve, job::Group::loads,    job::Group::shape};
  const auto run = [groups](const mesh::Comm& comm, const Arguments& arguments) {
    job::Job job = job_of("solve", groups, arguments);
    job.uniform = 0;
    return run_job(comm, std::move(job), arguments);
  };
  return {"solve", "Solve the flow on one grid, and its adjoints", case_flags(groups), run,
          "inlay solve --grid wing.cgns --mach 0.84 --alpha 3.06 --adjoint drag,lift"};
}

}  // namespace inlay::cli
