#include <inlay/job/polar.hpp>
#include <inlay/report/polar.hpp>

#include "running.hpp"

namespace inlay::cli {
namespace {

const job::Groups groups{job::Group::polar,  job::Group::grid,       job::Group::assembly, job::Group::flow,
                         job::Group::solver, job::Group::adaptation, job::Group::external, job::Group::fields,
                         job::Group::loads,  job::Group::shape};

Exit sweep(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  const job::Job polar = job_of("polar", groups, arguments);
  const report::Result result = job::run_polar(comm, polar, console);
  console.line("\n" + report::polar_table(result.points));
  return announce(comm, console, result, report::answer(result.points), polar.folder);
}

}  // namespace

Command polar_command() {
  return {"polar", "Sweep the incidence, the lift or the Mach number, and adapt at each point",
          case_flags(groups), sweep,
          "inlay polar --airfoil naca0012 --cells 56x24 --mach 0.5 --alphas 0:4:2 --tolerance 2e-4"};
}

}  // namespace inlay::cli
