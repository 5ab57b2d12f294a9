#include <inlay/job/example_cases.hpp>
#include <inlay/job/study.hpp>
#include <inlay/report/tables.hpp>

#include "running.hpp"

namespace inlay::cli {
namespace {

const job::Groups groups{job::Group::grid,   job::Group::assembly,   job::Group::flow,
                         job::Group::solver, job::Group::adaptation, job::Group::study};

Exit compare_runs(const mesh::Comm& comm, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  const job::Job study = job_of("study", groups, arguments);
  const job::CaseFile file =
      arguments.has("CASE") ? job::read_case_file(job::find_case(*arguments.text("CASE"))) : job::CaseFile{};
  const report::Result result = job::run_study(comm, study, file, flag_case(arguments), console);
  console.line("");
  for (const auto& comparison : result.comparisons) console.line(report::comparison_table(comparison));
  const bool single = result.comparisons.size() == 1;
  return announce(comm, console, result,
                  single ? report::answer(result.comparisons[0].comparison) : study.title, study.folder);
}

}  // namespace

Command study_command() {
  return {"study", "Compare adaptive strategies with uniform refinement; finished runs are reused",
          case_flags(groups), compare_runs, "inlay study cases/naca0012/study.toml"};
}

}  // namespace inlay::cli
