#include <inlay/job/loads.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include <inlay/flow/wall_groups.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

using io::MeasuredSet;
using Quantity = MeasuredSet::Quantity;

/// Stations are usually quoted to a hundredth of the semi-span.
constexpr double same_station = 0.00501;

struct MeasuredFile {
  std::string path;
  std::vector<MeasuredSet> sets;
};

bool lacks_eta(const MeasuredSet& set) { return set.quantity != Quantity::cl && !set.eta; }

/// The file's stations that do not say where they lie, in their order.
std::vector<int> unplaced_sections(const MeasuredFile& file) {
  std::set<int> sections;
  for (const MeasuredSet& set : file.sets) {
    if (lacks_eta(set)) sections.insert(set.section);
  }
  return {sections.begin(), sections.end()};
}

std::optional<int> nearest_station(const std::vector<double>& stations, double eta) {
  const auto nearest =
      std::ranges::min_element(stations, {}, [&](double one) { return std::abs(one - eta); });
  if (nearest == stations.end() || std::abs(*nearest - eta) > same_station) return std::nullopt;
  return int(nearest - stations.begin());
}

std::vector<double> measured_stations(const std::vector<MeasuredFile>& files) {
  std::vector<double> stations;
  for (const MeasuredFile& file : files) {
    for (const MeasuredSet& set : file.sets) {
      if (set.eta && !nearest_station(stations, *set.eta)) stations.push_back(*set.eta);
    }
  }
  return stations;
}

/// Sets without an eta go to the stations in order. A file starts where the last one ended, and at the first
/// station again once all have their points.
void pair_with_stations(const std::vector<MeasuredFile>& files, report::Run& run) {
  const std::vector<double>& stations = run.loads.stations;
  int first = 0;
  for (const auto& file : files) {
    const std::vector<int> unplaced = unplaced_sections(file);
    if (!unplaced.empty() && stations.empty()) {
      throw InputError(fmt::format(
          "{}: does not say where along the span its points lie. Give --stations, with a share of the "
          "semi-span for each of its {} sections, or add a column \"eta\".",
          file.path, unplaced.size()));
    }
    std::set<double> unmatched;
    for (const MeasuredSet& set : file.sets) {
      std::optional<int> station;
      if (set.eta) {
        station = nearest_station(stations, *set.eta);
        if (!station) unmatched.insert(*set.eta);
      } else if (lacks_eta(set)) {
        const int place = first + int(std::ranges::find(unplaced, set.section) - unplaced.begin());
        if (place < stations.size()) station = place;
      }
      if (station || set.quantity == Quantity::cl) run.loads.measured.push_back({set, station});
    }
    if (!unmatched.empty()) {
      run.warnings.push_back(
          fmt::format("{}: the points at eta = {} are left out, since no station is there.", file.path,
                      fmt::join(unmatched, ", ")));
    }
    if (unplaced.empty()) continue;
    const int end = first + int(unplaced.size());
    if (end > stations.size() || (end < stations.size() && &file == &files.back())) {
      run.warnings.push_back(fmt::format(
          "{} has {} sections that do not say where they lie, and there are {} stations. They are paired in "
          "their order, so check the plots' legends.",
          file.path, unplaced.size(), stations.size()));
    }
    first = end < stations.size() ? end : 0;
  }
}

/// A 2D wall is plotted against the grid's x.
void lay_on_section(const Job& job, const std::vector<MeasuredFile>& files, report::Run& run) {
  for (const auto& [path, sets] : files) {
    for (MeasuredSet set : sets) {
      if (set.quantity == Quantity::cl)
        throw InputError(path + ": holds a span load, which needs a 3D grid.");
      for (auto& [x, value] : set.points) x *= job.problem.flow.reference_length;
      run.loads.measured.push_back({std::move(set), std::nullopt});
    }
  }
}

bool takes_loads(const Job& job) { return std::ranges::count(job.groups, Group::loads) > 0; }

}  // namespace

void request_loads(const Job& job, report::Run& run) {
  if (!takes_loads(job)) return;
  job.problem.comm.together([&] {
    const Case& settings = job.settings;
    if (settings.has("stations") && job.grid.dim == 2)
      settings.refuse("stations",
                      "needs a 3D grid. In 2D, surface.csv and the report have the section's Cp and Cf.");
    if (settings.has("stations") && flow::wall_names(job.grid).empty())
      settings.refuse("stations", "needs a wall to cut, and the grid has none.");
    std::vector<MeasuredFile> files;
    for (const std::string& path : settings.words("measured"))
      files.push_back({path, io::read_measured(path)});
    if (job.grid.dim == 2) return lay_on_section(job, files, run);
    run.loads.stations = settings.has("stations") ? settings.numbers("stations") : measured_stations(files);
    pair_with_stations(files, run);
  });
}

void add_loads(const Job& job, const adapt::Cycle& cycle, report::Run& run) {
  if (!takes_loads(job) || cycle.grid.dim == 2) return;
  run.loads.computed =
      flow::measure_span_loads(job.problem.comm, cycle.grid, cycle.overset, settings_of(job.problem, cycle),
                               cycle.solution.state, run.loads.stations);
  if (!run.loads.computed) return;
  const flow::Span& span = run.loads.computed->span;
  for (const flow::Station& station : run.loads.computed->stations) {
    if (!station.lines.empty()) continue;
    run.warnings.push_back(
        fmt::format("The station {}, at {} = {:.5g}, cuts no wall that counts in the forces.", station.eta,
                    "xyz"[span.axis], span.position(station.eta)));
  }
}

}  // namespace inlay::job
