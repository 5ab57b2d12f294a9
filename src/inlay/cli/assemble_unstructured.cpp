#include <inlay/cli/assemble_unstructured.hpp>

#include <fmt/format.h>

#include <set>

#include <inlay/assembly/part_assembler.hpp>
#include <inlay/assembly/zones.hpp>
#include <inlay/cli/case_grid.hpp>
#include <inlay/cli/command_line.hpp>
#include <inlay/cli/prescribed_motion.hpp>
#include <inlay/cli/results.hpp>
#include <inlay/cli/words.hpp>
#include <inlay/io/cgns_unstructured.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/stopwatch.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::cli {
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
  for (const char* key : {"generate", "cut", "cut_blocks"}) {
    if (settings.has(key)) settings.refuse(key, "cannot go with unstructured grids.");
  }
  if (*settings.number("refine") > 0) settings.refuse("refine", "cannot go with unstructured grids.");
  assembly::PartOptions options = part_options(zones[0].dim, settings);
  options.priorities.assign(zones.size(), 1);
  for (const auto& [name, word] : settings.pairs("priority")) {
    for (const int g : zones_named(zones, settings, "priority", name))
      options.priorities[g] = parse_number(word).value_or(0);
  }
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

/// For each zone, in its own order. Collective.
std::vector<std::vector<int>> gather_iblank(const mesh::Comm& comm, const PartAssembler& assembler,
                                            const std::vector<assembly::Share>& shares, bool at_nodes) {
  std::vector<std::vector<int>> all;
  for (int g = 0; g < shares.size(); ++g) {
    std::vector<std::array<int, 2>> own;
    for (const Status status : assembler.iblank(g))
      own.push_back({int(at_nodes ? shares[g].node_ids[own.size()] : shares[g].first_cell + std::ssize(own)),
                     int(status)});
    auto& values = all.emplace_back();
    for (const auto& [point, status] : comm.all_gather(std::move(own))) {
      values.resize(std::max<std::size_t>(values.size(), point + 1));
      values[point] = status;
    }
  }
  return all;
}

std::string vtu_piece(const mesh::Unstructured& zone, int number, const assembly::Rigid& motion,
                      std::vector<int> iblank, bool at_nodes) {
  constexpr std::array vtk_types{3, 5, 9, 10, 14, 13, 12};
  const auto array = [](const char* name, const std::vector<int>& values) {
    return fmt::format("<DataArray type='Int32' Name='{}' format='ascii'>{}</DataArray>\n", name,
                       fmt::join(values, " "));
  };
  std::string points;
  for (const mesh::Point& rest : zone.points) {
    const mesh::Point p = motion(rest);
    points += fmt::format("{} {} {}\n", p.x, p.y, p.z);
  }
  std::vector<int> nodes, ends, types;
  for (const mesh::Elements& elements : zone.cells) {
    const int size = facts(elements.shape).nodes;
    for (auto first = elements.nodes.begin(); first != elements.nodes.end(); first += size) {
      const auto cell = nodes.insert(nodes.end(), first, first + size);
      if (elements.shape == mesh::Shape::prism)
        std::swap_ranges(cell, cell + 3, cell + 3);  // VTK's are mirrored.
      ends.push_back(int(nodes.size()));
      types.push_back(vtk_types[int(elements.shape)]);
    }
  }
  iblank.resize(at_nodes ? zone.points.size() : ends.size());
  return fmt::format(
      "<Piece NumberOfPoints='{}' NumberOfCells='{}'>\n<Points><DataArray type='Float64' "
      "NumberOfComponents='3' "
      "format='ascii'>\n{}</DataArray></Points>\n<Cells>{}{}{}</Cells>\n<{data}>{}{}</{data}>\n</Piece>\n",
      zone.points.size(), ends.size(), points, array("connectivity", nodes), array("offsets", ends),
      array("types", types), array("iblank", iblank), array("zone", std::vector(iblank.size(), number)),
      fmt::arg("data", at_nodes ? "PointData" : "CellData"));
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
  return {dim, assembly::Centring(settings.choices("centring")[0]), int(*settings.number("layers")),
          assembly::Cutter(settings.choices("cutter")[0])};
}

Exit assemble_unstructured(const mesh::Comm& comm, const Arguments& arguments, const Case& settings,
                           const Groups& groups, Console& console) {
  const mesh::Stopwatch total;
  PrescribedMotion motion(settings);
  Zones zones;
  comm.together([&] { zones = read_zones(settings, [&](const std::string& note) { console.line(note); }); });
  const assembly::PartOptions options = options_for(zones, settings);
  std::vector<int> movers;
  for (const std::string& name : motion.names())
    std::ranges::copy(zones_named(zones, settings, "move", name), std::back_inserter(movers));
  std::optional<OutputFolder> folder;
  comm.on_root([&] {
    folder.emplace(output_path(arguments, case_title(settings), "assemble"), input_files(settings));
  });
  std::vector<assembly::Share> shares;
  for (const auto& zone : zones) shares.emplace_back(zone, comm.rank(), comm.size());
  std::vector<assembly::Part> parts;
  for (const auto& share : shares) parts.push_back(share.part(int(parts.size())));

  const mesh::Stopwatch watch;
  PartAssembler assembler(comm, std::move(parts), options);
  const double seconds = watch.seconds();
  const auto count = [&](Status status) { return assembler.count(status); };
  std::vector<assembly::Rigid> motions(zones.size());
  for (int step = 1; step <= motion.steps() && count(Status::orphan) == 0; ++step) {
    const mesh::Stopwatch lap;
    for (const int g : movers) assembler.move(g, motions[g] = motion.at(step, std::identity()));
    assembler.update(motion.update());
    console.line(motion.record(count, comm.sum(std::int64_t(assembler.uncovered().size())), lap.seconds()));
  }
  if (count(Status::compute) == 0)
    throw RunError("No cell is left to compute. Check the overset boundaries.");

  const bool at_nodes = options.centring == assembly::Centring::node;
  const std::string problem = assembler.describe_orphans(), counts = status_counts_json(count);
  const double error = linear_error(comm, assembler);
  const auto iblank = gather_iblank(comm, assembler, shares, at_nodes);
  comm.on_root([&] {
    std::string vtu = "<VTKFile type='UnstructuredGrid' version='0.1'>\n<UnstructuredGrid>\n";
    for (int g = 0; g < zones.size(); ++g) {
      vtu += vtu_piece(zones[g], g, motions[g], iblank[g], at_nodes);
      console.line(fmt::format("Grid {}, {}: {} compute, {} interpolated", g, zones[g].name,
                               std::ranges::count(iblank[g], 1), std::ranges::count(iblank[g], -1)));
    }
    make_room(*folder, console);
    folder->write("solution.vtu", vtu + "</UnstructuredGrid>\n</VTKFile>\n");
    const std::string json = fmt::format(
        "{{\n  \"format\": 1,\n  \"version\": {},\n  \"command\": \"assemble\",\n  \"settings\": {},\n  "
        "\"status\": \"{}\",\n"
        "  \"message\": {},\n  \"cells\": {{{}}},\n  \"linear_error\": {},\n  \"wetted_area\": {},\n  "
        "\"steps\": {},\n"
        "  \"seconds\": {{\"assembly\": {:.6f}, \"total\": {:.6f}}}\n}}\n",
        report::json_string(version()), settings.json(groups), problem.empty() ? "done" : "invalid_grid",
        report::json_string(problem), counts, error, assembler.wetted_area(), motion.json(), seconds,
        total.seconds());
    folder->write("result.json", json);
    if (problem.empty()) {
      console.line(
          fmt::format("No orphans; assembled in {:.3g} s. See {}", seconds, folder->path("solution.vtu")));
    } else {
      console.error(problem);
    }
    console.result(json);
  });
  return problem.empty() ? Exit::done : Exit::failed;
}

}  // namespace inlay::cli
