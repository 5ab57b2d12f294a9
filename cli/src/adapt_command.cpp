#include "running.hpp"

namespace inlay::cli {

Command adapt_command() {
  const job::Groups groups{job::Group::grid,   job::Group::assembly,   job::Group::flow,
                           job::Group::solver, job::Group::adaptation, job::Group::external,
                           job::Group::fields, job::Group::loads,      job::Group::shape};
  const auto run = [groups](const mesh::Comm& comm, const Arguments& arguments) {
    return run_job(comm, job_of("adapt", groups, arguments), arguments);
  };
  return {"adapt", "Refine a grid where lift, drag or moment needs it, with an error bar", case_flags(groups),
          run, "inlay adapt --airfoil naca0012 --cells 56x24 --mach 0.8 --alpha 1.25 --tolerance 2e-4"};
}

}  // namespace inlay::cli
