#include "running.hpp"

#include <fmt/format.h>

#include <filesystem>

#include <inlay/job/run.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::cli {

Exit announce(const mesh::Comm& comm, Console& console, const report::Result& result,
              const std::string& answer, const std::string& folder) {
  const report::Run& run = result.run;
  const bool failed = comm.any(comm.rank() == 0 && run.status != "done");
  if (comm.rank() == 0) {
    for (const std::string& warning : run.warnings) console.warning(warning);
    if (failed) console.error(run.message);
    const std::string reason = run.message.substr(0, run.message.find('\n'));
    const std::string page = (std::filesystem::path(folder) / "report.html").string();
    if (!answer.empty()) {
      console.line(fmt::format("{}. {}{}{}", answer, failed ? "NOT DONE. " : "", reason,
                               std::filesystem::exists(page) ? " Report: " + page : ""));
    }
    console.result(report::result_json(result));
  }
  return failed ? Exit::failed : Exit::done;
}

Exit run_job(const mesh::Comm& comm, job::Job asked, const Arguments& arguments) {
  Console console(comm, arguments.has("--json"));
  job::prepare(comm, asked, console);
  const report::Result result = job::execute(asked, console).result;
  if (result.run.cycles.empty()) return announce(comm, console, result, "", asked.folder);
  console.line("\n" + report::cycle_table(result.run));
  return announce(comm, console, result, report::answer(result.run), asked.folder);
}

}  // namespace inlay::cli
