#include <inlay/job/polar.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include <inlay/job/results.hpp>
#include <inlay/job/run.hpp>
#include <inlay/job/words.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/polar.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::job {
namespace {

/// A key that lists values, the key that takes each, and the word for it.
struct Swept {
  const char *list, *key, *word;
};
constexpr std::array sweeps{Swept{"alphas", "alpha", "alpha"}, Swept{"lifts", "target_lift", "lift"},
                            Swept{"machs", "mach", "mach"}};

Swept swept_in(const Case& settings) {
  std::optional<Swept> found;
  for (const Swept& sweep : sweeps) {
    if (!settings.has(sweep.list)) continue;
    if (found)
      settings.refuse(sweep.list, fmt::format("cannot go with {}: a polar sweeps one thing.", found->list));
    found = sweep;
  }
  if (!found)
    throw InputError("A polar needs --alphas, --lifts or --machs, as in --alphas 0,4,8 or --alphas -4:16:2.");
  if (settings.has("alphas") && settings.has("target_lift"))
    settings.refuse("target_lift",
                    "cannot go with alphas, since it sets the incidence. Sweep --lifts or --machs.");
  return *found;
}

Job job_of(const Job& polar, const PolarPoint& point) {
  Job job{.command = "adapt",
          .title = fmt::format("{}, {}", polar.title, point.name),
          .folder = polar.folder + "/" + point.folder,
          .groups = polar.groups,
          .settings = polar.settings,
          .earlier = polar.earlier};
  std::erase(job.groups, Group::polar);
  job.settings.set(point.key, {point.value}, polar.settings.origin(swept_in(polar.settings).list));
  return job;
}

void set_polar_ending(report::Result& polar, std::size_t count) {
  report::Run& ending = polar.run;
  std::vector<std::string> failed;
  ending.status = "done";
  for (const report::PolarPoint& point : polar.points) {
    if (point.run.status == "done") continue;
    failed.push_back(point.run.name);
    if (ending.status == "done" || ending.status == "tolerance_not_reached") ending.status = point.run.status;
  }
  const bool signalled = polar.points.back().run.stop == "signal";
  if (polar.points.size() < count || signalled) {
    ending.status = "unfinished";
    if (signalled) ending.stop = "signal";
    ending.message = "The sweep has not ended. The same command with --resume goes on from its last cycle.";
  } else if (failed.empty()) {
    ending.message = "Every point is done.";
  } else {
    ending.message = fmt::format("These points are not done: {}.", fmt::join(failed, ", "));
  }
}

}  // namespace

std::vector<PolarPoint> polar_points(const Case& settings) {
  const Swept swept = swept_in(settings);
  std::vector<PolarPoint> points;
  for (const std::string& value : settings.words(swept.list)) {
    PolarPoint point{swept.key, value, fmt::format("{} {}", swept.word, value),
                     fmt::format("points/{}_{}", swept.word, value)};
    if (std::ranges::count(points, point.name, &PolarPoint::name) > 0)
      settings.refuse(swept.list, fmt::format("has {} twice.", value));
    Case().set(swept.key, {value}, settings.origin(swept.list));  // Refuses one that is out of range.
    points.push_back(std::move(point));
  }
  return points;
}

void make_polar_point(Job& job) {
  using enum flow::Objective;
  adapt::Settings& adapt = job.problem.adapt;
  adapt.spares_cells = true;
  for (const flow::Objective objective : {drag, lift, moment}) {
    const bool fixed = objective == lift && job.problem.flow.target_lift;
    if (!fixed && std::ranges::count(adapt.objectives, objective) == 0) adapt.watched.push_back(objective);
  }
}

void add_point(const std::vector<PolarPoint>& points, const Job& job, report::Run run,
               report::Result& polar) {
  const PolarPoint& point = points.at(polar.points.size());
  if (polar.points.empty()) {
    Job whole{.command = "polar",
              .title = case_title(job.settings),
              .groups = job.groups,
              .settings = job.settings};
    whole.groups.push_back(Group::polar);
    whole.settings.erase(point.key);
    polar = empty_result(whole);
  }
  run.name = point.name;
  run.folder = point.folder;
  if (run.split) run.split->production = {};
  run.shape.reset();
  std::vector<std::string>& warnings = polar.run.warnings;
  for (const std::string& warning : run.warnings) {
    const auto same = [&](const std::string& earlier) { return earlier.ends_with(warning); };
    if (std::ranges::none_of(warnings, same))
      warnings.push_back(fmt::format("At {}: {}", point.name, warning));
  }
  if (run.status != "done") warnings.push_back(fmt::format("At {}: {}", point.name, run.message));
  polar.run.objective = run.objective;
  const adapt::Summary* answer = report::answering_cycle(run);
  const std::optional<double> lift = job.settings.number("target_lift");
  const std::optional<double> alpha = answer != nullptr ? answer->alpha
                                      : lift            ? std::nullopt
                                                        : job.settings.number("alpha");
  polar.points.push_back({*job.settings.number("mach"), alpha, lift, std::move(run)});
  set_polar_ending(polar, points.size());
}

void write_polar(const OutputFolder& folder, const report::Result& polar,
                 const std::vector<std::string>& views) {
  folder.write("polar.csv", report::polar_csv(polar.points));
  folder.write("report.html", report::result_page(polar, views));
  write_figures(folder, polar);
}

report::Result run_polar(const mesh::Comm& comm, const Job& polar, Log& log) {
  const std::vector<PolarPoint> points = polar_points(polar.settings);
  if (polar.settings.has("machs")) {  // What the slowest or the fastest flow rules out shows before any work.
    const auto mach = [](const PolarPoint& point) { return parse_number(point.value); };
    for (const PolarPoint& point : {std::ranges::min(points, {}, mach), std::ranges::max(points, {}, mach)}) {
      Job extreme = job_of(polar, point);
      Log silent;
      prepare(comm, extreme, silent);
    }
  }
  report::Result result;
  std::optional<OutputFolder> folder;
  std::vector<std::string> views;
  adapt::Sweep sweep;
  for (const PolarPoint& point : points) {
    log.line(fmt::format("{}Point {} of {}", result.points.empty() ? "" : "\n", result.points.size() + 1,
                         points.size()));
    Job job = job_of(polar, point);
    prepare(comm, job, log);
    make_polar_point(job);
    if (result.points.empty()) {
      comm.on_root([&] {
        folder.emplace(polar.folder, all_inputs(polar));
        // Another command's results are set aside even so.
        if (polar.earlier == Earlier::resume && std::filesystem::exists(folder->path("points")))
          folder->adopt();
        make_room(*folder, log);
      });
    }
    Finished finished = execute(job, log, &sweep);
    if (finished.result.run.status != "done") log.warning(finished.result.run.message);
    add_point(points, job, std::move(finished.result.run), result);
    if (!finished.last_view.empty()) views.push_back(std::move(finished.last_view));
    comm.on_root([&] { write_polar(*folder, result, views); });
    if (result.run.stop == "signal") break;
  }
  return result;
}

}  // namespace inlay::job
