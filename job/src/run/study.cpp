#include <inlay/job/study.hpp>

#include <fmt/format.h>

#include <set>

#include <inlay/job/results.hpp>
#include <inlay/job/run.hpp>
#include <inlay/job/words.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::job {
namespace {

/// Uniform refinement, against each indicator, and against halving every axis.
std::vector<Case> usual_runs(const Case& common) {
  std::vector<Case> runs(1);
  runs[0].name = "uniform";
  runs[0].resolve("uniform", common.word("uniform"));
  for (const std::string& indicator : split(find_key("indicator")->value, "|")) {
    runs.emplace_back().name = indicator;
    runs.back().resolve("indicator", indicator);
  }
  if (!common.has("split") && common.word("method") == "conservative") {
    runs.emplace_back().name = "fine, split all";
    runs.back().resolve("indicator", "fine");
    runs.back().resolve("split", "all");
  }
  return runs;
}

/// A name that is safe as a folder's, and not yet `taken`.
std::string folder_name(const std::string& name, std::set<std::string>& taken) {
  std::string plain;
  for (const unsigned char letter : lower_case(name.substr(0, 80))) {
    if (std::isalnum(letter) != 0) {
      plain += char(letter);
    } else if (!plain.empty() && plain.back() != '-') {
      plain += '-';
    }
  }
  if (plain.ends_with('-')) plain.pop_back();
  std::string unique = plain.empty() ? "run" : plain;
  for (int n = 2; !taken.insert(unique).second; ++n) unique = fmt::format("{}{}", plain, n);
  return unique;
}

std::optional<double> known_value(const Case& settings, flow::Objective objective) {
  std::optional<double> known;
  for (const auto& [name, word] : settings.pairs("reference")) {
    if (std::ranges::count(split(find_key("objective")->value, "|"), name) == 0 || !parse_number(word)) {
      settings.refuse("reference", "needs a number for drag, lift or moment, as in drag=0.");
    }
    if (name == report::name_of(objective)) known = parse_number(word);
  }
  return known;
}

struct Planned {
  Job job;
  std::string flow, folder;  ///< Within the study's.
};

/// Every run on every flow. A run's keys override its flow's, which override the file's; flags override all.
std::vector<Planned> plan(const Job& study, CaseFile file, const Case& flags) {
  if (file.flows.empty()) file.flows.emplace_back();
  if (file.runs.empty()) {
    file.runs = usual_runs(study.settings);
    if (flags.has("indicator")) {
      std::erase_if(file.runs, [&](const Case& run) {
        return !run.has("uniform") && run.word("indicator") != flags.word("indicator");
      });
    }
  }
  std::vector<Planned> planned;
  std::set<std::string> taken;
  for (const Case& flow : file.flows) {
    for (const Case& run : file.runs) {
      Job job{.command = "study", .groups = study.groups, .settings = file.common, .earlier = Earlier::reuse};
      for (const Case& layer : {flow, run, flags}) job.settings.override_with(layer);
      known_value(job.settings, flow::Objective::drag);  // Refuses a bad one before any work.
      job.title = flow.name.empty() ? run.name : flow.name + ": " + run.name;
      if (run.has("uniform")) job.uniform = int(*job.settings.number("uniform"));
      std::erase(job.groups, job.uniform ? Group::adaptation : Group::study);
      const std::string folder = "runs/" + folder_name(job.title, taken);
      job.folder = study.folder + "/" + folder;
      planned.push_back({std::move(job), flow.name, folder});
    }
  }
  return planned;
}

/// One for each flow, and each objective that it was adapted for.
std::vector<report::FlowComparison> comparisons_of(const std::vector<Planned>& planned,
                                                   const std::vector<report::Run>& runs) {
  std::vector<std::pair<std::string, flow::Objective>> wanted;
  for (std::size_t n = 0; n < runs.size(); ++n) {
    const std::pair topic{runs[n].flow, flow::Objective(planned[n].job.settings.choices("objective")[0])};
    if (std::ranges::count(wanted, topic) == 0) wanted.push_back(topic);
  }
  std::vector<report::FlowComparison> comparisons;
  for (const auto& [flow, objective] : wanted) {
    std::vector<adapt::Series> series;
    std::optional<double> known;
    for (std::size_t n = 0; n < runs.size(); ++n) {
      if (runs[n].flow != flow) continue;
      if (!known) known = known_value(planned[n].job.settings, objective);
      series.push_back({runs[n].name,
                        planned[n].job.uniform ? std::nullopt : std::optional(runs[n].objective),
                        runs[n].cycles});
    }
    if (auto comparison = adapt::compare(series, objective, known))
      comparisons.push_back({flow, *comparison});
  }
  return comparisons;
}

/// A strategy that does not reach the tolerance is a finding, and no failure of the study.
void set_study_ending(report::Result& result) {
  result.run.status = "done";
  result.run.message = fmt::format("Compared {} runs.", result.runs.size());
  for (const report::Run& run : result.runs) {
    for (const std::string& warning : run.warnings) {
      if (std::ranges::count(result.run.warnings, warning) == 0) result.run.warnings.push_back(warning);
    }
    if (run.status == "done") continue;
    const std::string message = fmt::format("Run {}: {}", quoted_text(run.name), run.message);
    if (run.status == "tolerance_not_reached" || result.run.status != "done") {
      result.run.warnings.push_back(message);
    } else {
      result.run.status = run.status;
      result.run.message = message;
    }
  }
}

}  // namespace

report::Result run_study(const mesh::Comm& comm, const Job& study, const CaseFile& file, const Case& flags,
                         Log& log) {
  std::vector<Planned> planned = plan(study, file, flags);
  for (Planned& run : planned) prepare(comm, run.job, log);  // Bad input shows before any work.
  std::optional<OutputFolder> folder;
  comm.on_root([&] { folder.emplace(study.folder, all_inputs(study)); });

  report::Result result = empty_result(study);
  std::vector<std::string> views;
  for (Planned& run : planned) {
    log.line(fmt::format("\nRun {} of {}: {}", result.runs.size() + 1, planned.size(), run.job.title));
    Finished finished = execute(run.job, log);
    report::Run& done = result.runs.emplace_back(std::move(finished.result.run));
    done.name = run.job.title;
    done.flow = run.flow;
    done.folder = run.folder;
    if (done.split) done.split->production = {};
    if (!run.job.uniform && !finished.last_view.empty()) views.push_back(std::move(finished.last_view));
    if (done.stop == "signal") break;
  }
  result.comparisons = comparisons_of(planned, result.runs);
  set_study_ending(result);
  comm.on_root([&] { make_room(*folder, log); });
  write_results(folder, study, nullptr, views, result);
  return result;
}

}  // namespace inlay::job
