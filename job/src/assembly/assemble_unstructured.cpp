#include <inlay/job/assemble_unstructured.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include <inlay/assembly/part_assembler.hpp>
#include <inlay/assembly/zones.hpp>
#include <inlay/io/cgns_unstructured.hpp>
#include <inlay/io/stl_file.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/job/assemble.hpp>
#include <inlay/job/assembly_result.hpp>
#include <inlay/job/case_grid.hpp>
#include <inlay/job/results.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/tables.hpp>

#include "assembly/prescribed_motion.hpp"

namespace inlay::job {
namespace {

using assembly::PartAssembler;
using mesh::Status;
using Zones = std::vector<mesh::Unstructured>;

/// Refuses a condition that no unstructured file has used, where there is no other file that could.
void check_used(const Case& settings, const std::vector<io::Condition>& conditions, const Zones& zones) {
  std::set<std::string> names;
  for (const mesh::Unstructured& zone : zones) {
    for (const auto& boundary : zone.boundaries) names.insert(boundary.family);
  }
  for (const io::Condition& condition : conditions) {
    if (!condition.required) continue;
    settings.refuse("boundary",
                    fmt::format("names {}, but the boundaries are {}.",
                                quoted_text(condition.name + condition.face), fmt::join(names, ", ")));
  }
}

/// The zones with that name or wall family.
std::vector<int> zones_named(const Zones& zones, const Case& settings, const std::string& key,
                             const std::string& name) {
  std::vector<int> found;
  std::vector<std::string> names;
  for (int g = 0; g < zones.size(); ++g) {
    const auto named = [&](const auto& boundary) {
      return is_wall(boundary.kind) && boundary.family == name;
    };
    if (zones[g].name == name || std::ranges::any_of(zones[g].boundaries, named)) found.push_back(g);
    names.push_back(zones[g].name);
  }
  if (found.empty())
    settings.refuse(
        key, fmt::format("names {}, but the zones are {}.", quoted_text(name), fmt::join(names, ", ")));
  return found;
}

assembly::PartOptions options_for(const Zones& zones, const Case& settings) {
  if (settings.has("generate")) settings.refuse("generate", "cannot go with unstructured grids.");
  if (*settings.number("refine") > 0) settings.refuse("refine", "cannot go with unstructured grids.");
  assembly::PartOptions options = part_options(zones[0].dim, settings);
  options.priorities.assign(zones.size(), 1);
  for (const auto& [name, word] : settings.pairs("priority")) {
    for (const int g : zones_named(zones, settings, "priority", name))
      options.priorities[g] = parse_number(word).value_or(0);
  }
  std::vector<bool> chosen(zones.size(), !settings.has("cut_blocks"));
  for (const std::string& name : settings.words("cut_blocks")) {
    for (const int g : zones_named(zones, settings, "cut_blocks", name)) chosen[g] = true;
  }
  std::vector<std::function<bool(const mesh::Point&)>> cuts;
  for (const std::string& path : settings.words("cut"))
    cuts.push_back(assembly::inside_of({path, io::read_stl(path)}));
  if (cuts.empty()) return options;
  options.cut = [chosen, cuts](int grid, const mesh::Point& point) {
    return chosen[grid] && std::ranges::any_of(cuts, [&](const auto& inside) { return inside(point); });
  };
  return options;
}

double linear_error(const mesh::Comm& comm, const PartAssembler& assembler) {
  std::vector<std::vector<double>> exact(assembler.part_count());
  for (int p = 0; p < exact.size(); ++p) {
    for (int n = 0; n < assembler.iblank(p).size(); ++n)
      exact[p].push_back(1 + dot({2, 3, 4}, assembler.position(p, n)));
  }
  auto values = exact;
  assembler.interpolate(std::vector<std::span<double>>(values.begin(), values.end()));
  double error = 0;
  for (int p = 0; p < exact.size(); ++p) {
    for (int n = 0; n < exact[p].size(); ++n) {
      const double moved = dot({2, 3, 4}, assembler.wall_correction(p, n));
      error = std::max(error, std::abs(values[p][n] - exact[p][n] - moved));
    }
  }
  return comm.max(error);
}

struct Assembled {
  Zones zones;  // Where the last step left them.
  mesh::ElementOverset overset;
  std::string problem, json;
};

void write_results(OutputFolder& folder, const std::string& title, const Assembled& done, Log& log) {
  for (int g = 0; g < done.zones.size(); ++g) {
    const auto count = [&](Status status) {
      return report::grouped(std::ranges::count(done.overset.status[g], status));
    };
    log.line(fmt::format("Grid {}, {}: {} compute, {} interpolated", g, done.zones[g].name,
                         count(Status::compute), count(Status::interpolated)));
  }
  make_room(folder, log);
  io::write_unstructured(folder.path("solution.cgns"), done.zones, done.overset);
  io::write_vtu(folder.path("solution.vtu"), done.zones, done.overset);
  folder.write("report.html",
               report::assembly_page(title, done.zones, done.overset, done.json, done.problem));
  folder.write("result.json", done.json);
  if (done.problem.empty()) {
    log.line(fmt::format("No orphans. Report: {}", folder.path("report.html")));
  } else {
    log.error(fmt::format("{}\nSee the orphans in {}.", done.problem, folder.path("report.html")));
  }
  log.result(done.json);
}

}  // namespace

Zones read_zones(const Case& settings, const io::Notify& note) {
  io::ReadOptions options = read_options(settings, note);
  options.skip_unstructured = true;
  Zones zones;
  std::vector<std::string> structured;
  std::ptrdiff_t place = 0;
  for (const std::string& path : settings.words("grid")) {
    if (structured.empty()) place = std::ssize(zones);
    if (!io::is_unstructured(path)) {
      structured.push_back(path);
      continue;
    }
    io::UnstructuredFile file = io::read_unstructured(path, options);
    io::check_boundaries(file);
    if (file.structured_zones > 0) structured.push_back(path);
    for (io::Condition& condition : options.conditions)
      condition.required =
          condition.required && std::ranges::count(file.names, lower_case(condition.name)) == 0;
    std::ranges::move(file.grids, std::back_inserter(zones));
  }
  if (structured.empty()) {
    check_used(settings, options.conditions, zones);
  } else {
    const mesh::Grid grid = io::read_grids(structured, options);
    io::check_solvable(grid);
    std::ranges::move(assembly::to_unstructured(grid), std::inserter(zones, zones.begin() + place));
  }
  if (std::ranges::count(zones, zones[0].dim, &mesh::Unstructured::dim) < std::ssize(zones))
    settings.refuse("grid", "mixes 2D and 3D grids.");
  std::set<std::string> names;
  for (int g = 0; g < zones.size(); ++g) {
    while (!names.insert(zones[g].name).second) zones[g].name += fmt::format(".{}", g + 1);
  }
  return zones;
}

assembly::PartOptions part_options(int dim, const Case& settings) {
  if (settings.word("overlap") == "wide")
    settings.refuse("overlap", "can be wide only among structured grids.");
  return {dim, assembly::Centring(settings.choices("centring")[0]), int(*settings.number("layers")),
          assembly::Cutter(settings.choices("cutter")[0])};
}

bool assemble_unstructured(const mesh::Comm& comm, const Case& settings,
                           const std::optional<std::string>& output, Log& log) {
  const mesh::Stopwatch total;
  PrescribedMotion motion(settings);
  Zones zones;
  assembly::PartOptions options;
  comm.together([&] {
    zones = read_zones(settings, [&](const std::string& note) { log.line(note); });
    options = options_for(zones, settings);
  });
  std::vector<int> movers;
  for (const std::string& name : motion.names())
    std::ranges::copy(zones_named(zones, settings, "move", name), std::back_inserter(movers));
  std::optional<OutputFolder> folder;
  comm.on_root(
      [&] { folder.emplace(output_path(output, case_title(settings), "assemble"), input_files(settings)); });
  std::vector<assembly::Share> shares;
  for (const auto& zone : zones) shares.emplace_back(zone, comm.rank(), comm.size());
  std::vector<assembly::Part> parts;
  for (const auto& share : shares) parts.push_back(share.part(int(parts.size())));

  const mesh::Stopwatch watch;
  PartAssembler assembler(comm, std::move(parts), options);
  const auto count = [&](Status status) { return assembler.count(status); };
  std::vector<assembly::Rigid> motions(zones.size());
  for (int step = 1; step <= motion.steps() && count(Status::orphan) == 0; ++step) {
    const mesh::Stopwatch lap;
    for (const int g : movers) assembler.move(g, motions[g] = motion.at(step, std::identity()));
    assembler.update(motion.update());
    log.line(motion.record(count, comm.sum(std::int64_t(assembler.uncovered().size())), lap.seconds()));
  }
  const double seconds = watch.seconds();
  if (count(Status::compute) == 0)
    throw RunError("No cell is left to compute. Check the cuts and the overset boundaries.");

  Assembled done{.overset = gather_overset(comm, assembler, zones, shares, options.centring),
                 .problem = assembler.describe_orphans()};
  const AssemblyResult result{
      .problem = done.problem,
      .settings = settings.json(assembly_groups()),
      .cells = status_counts_json(count),
      .steps = motion.json(),
      .linear_error = linear_error(comm, assembler),
      .wetted_area = assembler.wetted_area(),
      .more = fmt::format("  \"net_wall_area\": {},\n", norm(assembler.wetted_surface().net_area)),
      .stage_seconds = assembler.stage_seconds(),
      .seconds = seconds,
      .total_seconds = total.seconds()};
  done.json = result.json();
  done.zones = std::move(zones);
  for (int g = 0; g < done.zones.size(); ++g)
    std::ranges::transform(done.zones[g].points, done.zones[g].points.begin(), motions[g]);
  comm.on_root([&] { write_results(*folder, case_title(settings), done, log); });
  return done.problem.empty();
}

}  // namespace inlay::job
