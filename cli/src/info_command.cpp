#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <inlay/cli/commands.hpp>
#include <inlay/io/airfoil_file.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/cgns_unstructured.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/quality.hpp>
#include <inlay/io/stl_file.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::cli {
namespace {

using Json = nlohmann::ordered_json;

/// The same facts for a program and for a reader.
struct Description {
  Json json;
  std::string text;
  std::vector<std::string> notes;
  std::string failure;  ///< What no case file can mend, if anything.

  void row(std::string_view label, const std::string& value) {
    text += fmt::format("  {:<22}{}\n", label, value);
  }
};

std::string counted(std::int64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// A block's node counts as its file gives them.
std::vector<int> file_nodes(const mesh::Grid& grid, int b) {
  mesh::Index ours = grid.blocks[b].nodes.hi;
  if (grid.dim == 2) ours[2] = int(grid.form.span.size());
  std::vector<int> nodes(3);
  for (int a = 0; a < 3; ++a) nodes[io::file_indices(grid, b).axis[a]] = ours[a];
  if (grid.dim == 2) nodes.resize(grid.form.file_dim);
  return nodes;
}

void describe_block(const mesh::Grid& grid, int b, Description& out) {
  const mesh::Block& block = grid.blocks[b];
  Json json{{"name", block.name},
            {"nodes", file_nodes(grid, b)},
            {"cells", block.cells.size()},
            {"level", grid.place(b).level},
            {"axis_levels", io::file_levels(grid, b)},
            {"boundaries", Json::array()},
            {"connections", Json::array()}};
  std::vector<std::string> lines;
  const auto add = [&](const mesh::Boundary& boundary, std::string_view kind) {
    const std::string face = io::describe_face(grid, b, boundary.face, boundary.cells);
    json["boundaries"].push_back({{"face", face},
                                  {"kind", kind},
                                  {"name", boundary.name},
                                  {"family", boundary.family},
                                  {"file_type", boundary.file_type}});
    const std::string& name = boundary.family.empty() ? boundary.name : boundary.family;
    lines.push_back(fmt::format("{:<30}{}{}", face, kind, name.empty() ? "" : " \"" + name + '"'));
  };
  for (const mesh::Boundary& boundary : block.boundaries) add(boundary, io::name_of(boundary.kind));
  for (const mesh::Boundary& boundary : block.unknown) add(boundary, "unknown");
  for (const mesh::Connection& connection : block.connections) {
    const std::string face = io::describe_face(grid, b, connection.face, connection.cells);
    const std::string& donor = grid.blocks[connection.donor].name;
    json["connections"].push_back(
        {{"face", face}, {"donor", donor}, {"periodic", connection.period.has_value()}});
    lines.push_back(
        fmt::format("{:<30}connected to \"{}\"{}", face, donor, connection.period ? ", periodic" : ""));
  }
  out.json["blocks"].push_back(json);
  if (block.patch) return;
  out.text +=
      fmt::format("\nBlock {} \"{}\": {} nodes\n", b + 1, block.name, fmt::join(file_nodes(grid, b), "x"));
  std::ranges::sort(lines);
  for (const std::string& line : lines) out.text += "  " + line + '\n';
}

void describe_quality(const mesh::Grid& grid, Description& out) {
  const io::GridQuality quality = io::measure(grid);
  out.text += "\nQuality\n";
  out.json["quality"]["folded_cells"] = quality.folded_cells;
  out.row("folded cells", std::to_string(quality.folded_cells));
  const auto add = [&](const char* key, const char* label, const io::Extreme& extreme) {
    out.json["quality"][key] = extreme.value;
    out.row(label, fmt::format("{:<12.4g}\"{}\" {}", extreme.value, grid.blocks[extreme.cell.block].name,
                               io::describe_cell(grid, extreme.cell)));
  };
  add("min_volume", grid.dim == 2 ? "smallest area" : "smallest volume", quality.smallest_volume);
  add("max_skew", "largest skew, degrees", quality.skew);
  add("max_aspect_ratio", "largest aspect ratio", quality.aspect_ratio);
  add("max_growth", "largest growth ratio", quality.growth);
  if (quality.thinnest_at_wall) add("min_wall_spacing", "thinnest wall cell", *quality.thinnest_at_wall);
  if (quality.thickest_at_wall) add("max_wall_spacing", "thickest wall cell", *quality.thickest_at_wall);
}

void describe_grid(const std::string& path, io::FileKind kind, Description& out) {
  const io::ReadOptions options{.on_note = [&](const std::string& note) { out.notes.push_back(note); }};
  std::optional<io::SolutionFile> solution;
  if (kind == io::FileKind::cgns) solution.emplace(path, options);
  const mesh::Grid grid = solution ? solution->grid() : io::read_grid(path, options);
  std::ranges::copy(grid.form.facts.warnings, std::back_inserter(out.notes));
  const char* format = solution ? "CGNS" : kind == io::FileKind::vtk ? "VTK" : "Plot3D";
  const auto patches = std::ssize(grid.blocks) - grid.root_count();
  out.json = {{"kind", "grid"},        {"file_format", format},
              {"dimension", grid.dim}, {"cells", grid.cell_count()},
              {"patches", patches},    {"levels", grid.level_count()}};
  out.text = fmt::format("{}: {} grid, {}D, {}, {}\n", path, format, grid.dim,
                         counted(std::ssize(grid.blocks), "block"), counted(grid.cell_count(), "cell"));
  if (grid.dim == 2) {
    out.json["span_axis"] = std::string(1, "xyz"[grid.form.span_axis]);
    out.row("plane", std::array{"y-z", "x-z", "x-y"}[grid.form.span_axis]);
  }
  if (patches > 0)
    out.row("patches",
            fmt::format("{}, on {} below the roots", patches, counted(grid.level_count() - 1, "level")));
  const auto fields = solution ? solution->components() : std::vector<std::string>{};
  out.json["fields"] = fields;
  if (!fields.empty()) out.row("fields", fmt::format("{}", fmt::join(fields, ", ")));
  for (int b = 0; b < grid.blocks.size(); ++b) describe_block(grid, b, out);
  describe_quality(grid, out);
  const std::vector<std::string> faults = io::find_faults(grid);
  out.json["solvable"] = faults.empty();
  out.json["faults"] = faults;
  if (out.json["quality"]["folded_cells"] > 0 && !io::roots_overlap(grid)) {
    out.failure = fmt::format("{}: the grid has folded cells.", path);
  }
  out.text += faults.empty() ? "\nEvery face has a condition or a connection, and no cell is folded.\n"
                             : "\nFaults\n";
  for (const std::string& fault : faults) out.text += "  " + fault + '\n';
}

/// Returns its cells.
std::int64_t describe_zone(const io::UnstructuredFile& file, int g, Description& out) {
  constexpr std::array shapes{"segment", "triangle", "quadrilateral", "tetrahedron",
                              "pyramid", "prism",    "hexahedron"};
  const mesh::Unstructured& zone = file.grids[g];
  Json json{
      {"name", zone.name}, {"nodes", {zone.points.size()}}, {"cells", 0}, {"boundaries", Json::array()}};
  out.text +=
      fmt::format("\nGrid {} \"{}\": {}\n", g + 1, zone.name, counted(std::ssize(zone.points), "node"));
  for (int a = 0; a < zone.dim; ++a) {
    const auto [lo, hi] = std::ranges::minmax(zone.points, {}, [a](const mesh::Point& p) { return p[a]; });
    json["bounds"].push_back({lo[a], hi[a]});
    out.row(std::string(1, "xyz"[a]), fmt::format("{:.6g} to {:.6g}", lo[a], hi[a]));
  }
  std::int64_t cells = 0;
  for (const mesh::Elements& elements : zone.cells) {
    cells += elements.count();
    json["shapes"][shapes[int(elements.shape)]] = elements.count();
    out.row(shapes[int(elements.shape)], counted(elements.count(), "cell"));
  }
  json["cells"] = cells;
  std::map<std::pair<std::string, std::string_view>, int> faces;
  for (const auto& [kind, name, elements] : zone.boundaries)
    faces[{name, io::name_of(kind)}] += elements.count();
  for (const io::UnknownFaces& unknown : file.unknown) {
    if (unknown.grid == g) faces[{unknown.name, "unknown"}] += unknown.count;
  }
  for (const auto& [key, count] : faces) {
    json["boundaries"].push_back({{"name", key.first}, {"kind", key.second}, {"faces", count}});
    out.row(counted(count, "face"), fmt::format("{} \"{}\"", key.second, key.first));
  }
  out.json["blocks"].push_back(json);
  return cells;
}

void describe_unstructured(const std::string& path, Description& out) {
  const io::UnstructuredFile file =
      io::read_unstructured(path, {.on_note = [&](const std::string& note) { out.notes.push_back(note); }});
  if (file.structured_zones > 0) {
    out.notes.push_back(fmt::format("{}: also has {}, which `inlay assemble` reads too.", path,
                                    counted(file.structured_zones, "structured zone")));
  }
  const int dim = file.grids[0].dim;
  out.json = {
      {"kind", "grid"}, {"file_format", "CGNS"}, {"unstructured", true}, {"dimension", dim}, {"cells", 0}};
  std::int64_t cells = 0;
  for (int g = 0; g < file.grids.size(); ++g) cells += describe_zone(file, g, out);
  out.json["cells"] = cells;
  out.text.insert(0, fmt::format("{}: unstructured CGNS, {}D, {}, {}\n", path, dim,
                                 counted(std::ssize(file.grids), "grid"), counted(cells, "cell")));
  const std::vector<std::string> faults = io::find_faults(file);
  out.json["solvable"] = false;
  out.json["faults"] = faults;
  out.text += faults.empty()
                  ? "\nEvery boundary face has a condition. It can be assembled, but not solved on.\n"
                  : "\nFaults\n";
  for (const std::string& fault : faults) out.text += "  " + fault + '\n';
}

void describe_surface(const std::string& path, Description& out) {
  const mesh::Triangles triangles = io::read_stl(path);
  const io::SurfaceQuality quality = io::measure(triangles);
  out.json = {{"kind", "surface"},
              {"triangles", triangles.corners.size()},
              {"points", triangles.points.size()},
              {"area", quality.area},
              {"closed", quality.closed()},
              {"open_edges", quality.open_edges},
              {"non_manifold_edges", quality.non_manifold_edges},
              {"flipped_edges", quality.flipped_edges},
              {"degenerate_triangles", quality.degenerate_triangles}};
  out.text =
      fmt::format("{}: STL surface, {}, {}\n", path, counted(std::ssize(triangles.corners), "triangle"),
                  quality.closed()         ? "closed"
                  : quality.open_edges > 0 ? "open"
                                           : "non-manifold");
  out.row("area", fmt::format("{:.7g}", quality.area));
  out.row("open edges", std::to_string(quality.open_edges));
  out.row("non-manifold edges", std::to_string(quality.non_manifold_edges));
  out.row("flipped edges", std::to_string(quality.flipped_edges));
  out.row("degenerate triangles", std::to_string(quality.degenerate_triangles));
}

void describe_airfoil(const std::string& path, Description& out) {
  const io::Airfoil airfoil = io::read_airfoil(path);
  const auto [chord, thickness, gap] = io::measure(airfoil);
  out.notes = airfoil.notes;
  out.json = {{"kind", "airfoil"}, {"title", airfoil.title}, {"points", airfoil.points.size()},
              {"chord", chord},    {"thickness", thickness}, {"trailing_edge_gap", gap}};
  out.text = fmt::format("{}: airfoil, {}\n", path, counted(std::ssize(airfoil.points), "point"));
  if (!airfoil.title.empty()) out.row("title", airfoil.title);
  out.row("chord", fmt::format("{:.6g}", chord));
  out.row("thickness / chord", fmt::format("{:.5g}", thickness));
  out.row("trailing edge", gap > 0 ? fmt::format("open by {:.5g} of the chord", gap) : "closed");
}

void print_info(const std::string& path, bool json) {
  Description out;
  const io::FileKind kind = io::file_kind(path);
  if (kind == io::FileKind::stl) {
    describe_surface(path, out);
  } else if (kind == io::FileKind::airfoil) {
    describe_airfoil(path, out);
  } else if (io::is_unstructured(path)) {
    describe_unstructured(path, out);
  } else {
    describe_grid(path, kind, out);
  }
  for (const std::string& note : out.notes) fmt::print(json ? stderr : stdout, "note: {}\n", note);
  out.json["notes"] = out.notes;
  fmt::print("{}", json ? out.json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n' : out.text);
  std::fflush(stdout);
  if (!out.failure.empty()) throw RunError(out.failure);
}

}  // namespace

Command info_command() {
  return {"info",
          "Check and describe a grid, surface or airfoil file",
          {{.name = "FILE", .help = "A CGNS, Plot3D, VTK, STL or airfoil file", .required = true},
           {.name = "--json", .help = "Print the facts as JSON"}},
          [](const mesh::Comm& comm, const Arguments& arguments) {
            comm.on_root([&] { print_info(*arguments.text("FILE"), arguments.has("--json")); });
            return Exit::done;
          },
          "inlay info wing.cgns"};
}

}  // namespace inlay::cli
