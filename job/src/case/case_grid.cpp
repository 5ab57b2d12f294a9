#include <inlay/job/case_grid.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include <inlay/geometry/analytic_grid.hpp>
#include <inlay/io/airfoil_file.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/io/stl_file.hpp>
#include <inlay/job/words.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/report/scenes.hpp>

namespace inlay::job {
namespace {

/// The part of the ranks that run on this machine.
double share_here(const mesh::Comm& comm) {
  // Asking MPI would be collective. Without a launcher's word, all ranks may be here.
  double ranks_here = comm.size();
  for (const char* name : {"SLURM_STEP_TASKS_PER_NODE", "PALS_LOCAL_SIZE", "MV2_COMM_WORLD_LOCAL_SIZE",
                           "MPI_LOCALNRANKS", "OMPI_COMM_WORLD_LOCAL_SIZE"}) {
    const char* count = std::getenv(name);
    if (const long here = count != nullptr ? std::strtol(count, nullptr, 10) : 0; here > 0)
      ranks_here = double(here);
  }
  return std::min(1.0, ranks_here / comm.size());
}

/// Of the whole grid, on this machine.
double bytes_per_cell(const mesh::Comm& comm, int dim) { return (dim == 2 ? 4e3 : 5e3) * share_here(comm); }

geometry::Section load_section(const Case& settings, const std::string& key, const std::string& name,
                               const io::Notify& note, bool keeps_base = false) {
  if (auto section = geometry::named_section(name)) return *section;
  if (!std::filesystem::exists(name)) {
    settings.refuse(key,
                    fmt::format("{} is neither a file nor a section such as naca0012.", quoted_text(name)));
  }
  const io::Airfoil airfoil = io::read_airfoil(name);
  for (const std::string& text : airfoil.notes) note(text);
  auto edge = geometry::TrailingEdge(settings.choices("trailing_edge")[0]);
  if (keeps_base && edge == geometry::TrailingEdge::automatic) edge = geometry::TrailingEdge::blunt;
  const auto section = geometry::spline_section(airfoil.points, name, edge);
  if (!section.note.empty()) note(section.note);
  return section;
}

/// The wall spacing, in chords, that resolves a boundary layer. Zero for inviscid flow.
double viscous_spacing(const Case& settings, double chord) {
  const double reynolds = settings.number("reynolds").value_or(0) * chord;
  if (reynolds == 0 || settings.word("model") == "euler") return 0;
  if (settings.word("model") == "laminar") return std::min(0.05 / std::sqrt(reynolds), 0.002);
  const double plate_friction = 0.026 / std::pow(reynolds, 1.0 / 7);
  return std::min(1 / (reynolds * std::sqrt(plate_friction / 2)), 0.002);  // y+ = 1
}

/// The generated grid that the case asks for, with its defaults recorded in the case.
geometry::GridRequest grid_request(Case& settings, const io::Notify& note) {
  const std::vector<std::string> sections = settings.words("airfoil");
  settings.resolve("generate", sections.size() > 1 ? "sections" : settings.word("topology") + "_grid");
  try {
    geometry::entry_named(settings.word("generate"));
  } catch (const InputError& error) {
    settings.refuse("generate", std::string("is unknown. ") + error.what());
  }
  geometry::GridRequest request{.name = settings.word("generate"),
                                .farfield = settings.number("farfield"),
                                .first_height = settings.number("first_height"),
                                .cells_from_gaps = !settings.has("cells")};
  for (const double count : settings.numbers("cells")) request.cells.push_back(int(count));
  // Thinning an element's tail would change its slot. Inviscid flow has no steady state behind a base.
  const bool keeps_bases = sections.size() > 1 && request.cells_from_gaps && viscous_spacing(settings, 1) > 0;
  for (const std::string& name : sections)
    request.sections.push_back(load_section(settings, "airfoil", name, note, keeps_bases));
  for (const auto& [name, word] : settings.pairs("parameter")) {
    if (!parse_number(word)) settings.refuse("parameter", quoted_text(name) + " needs a number.");
    request.parameters[name] = *parse_number(word);
  }
  request = geometry::resolved(std::move(request));
  const double height = viscous_spacing(settings, chord_of(request));
  if (request.first_height == 0 && height > 0) {
    settings.resolve("first_height", fmt::format("{:.2g}", height));
    request.first_height = settings.number("first_height");
  }
  if (!request.cells.empty()) settings.resolve("cells", fmt::format("{}", fmt::join(request.cells, "x")));
  if (request.farfield) settings.resolve("farfield", fmt::format("{}", *request.farfield));
  return request;
}

Geometry generated_geometry(Case& settings, const io::Notify& note) {
  const geometry::GridRequest request = grid_request(settings, note);
  geometry::GeneratedGrid made = geometry::generate(request);
  for (const auto& [key, word] : suited_keys(request)) settings.resolve(key, word);
  note(made.description);
  return {std::move(made.grid), made.surface ? std::make_shared<geometry::Surface>(*made.surface) : nullptr};
}

/// Patches that an earlier run laid on its true surface need that surface again.
void inherit_surface(Case& settings, const mesh::Grid& grid, const io::Notify& note) {
  const std::string path = settings.word("grid");
  if (settings.has("surface") || grid.level_count() == 1 || settings.words("grid").size() > 1 ||
      io::file_kind(path) != io::FileKind::cgns) {
    return;
  }
  const Case stored = stored_case(io::SolutionFile(path).text(), path);
  if (!stored.has("surface")) return;
  settings.resolve("surface", stored.word("surface"));
  settings.resolve("trailing_edge", stored.word("trailing_edge"));
  note(fmt::format("{}: the true surface is {}, as in the run that wrote it.", path, stored.word("surface")));
}

Geometry file_geometry(Case& settings, const io::Notify& note) {
  if (settings.has("airfoil")) {
    if (settings.words("airfoil").size() > 1)
      settings.refuse("airfoil", "can give a grid only one section as its surface.");
    settings.resolve("surface", settings.word("airfoil"));
    settings.erase("airfoil");
    note(fmt::format("With a grid given, {} serves as its true surface.", settings.word("surface")));
  }
  Geometry geometry{io::read_grids(settings.words("grid"), read_options(settings, note))};
  io::check_solvable(geometry.grid);
  inherit_surface(settings, geometry.grid, note);
  return geometry;
}

void check_walls_lie_on(const geometry::Surface& surface, const mesh::Grid& grid, const Case& settings) {
  const auto [lo, hi] = report::body_bounds(mesh::Territory(grid), grid);
  for (const mesh::Block& block : grid.blocks) {
    for (const mesh::Boundary& boundary : block.boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const mesh::Index node : layer(nodes_of(boundary.cells, grid.dim), boundary.face)) {
        const mesh::Point& point = block.point(node);
        if (surface.distance(point) < 0.01 * norm(hi - lo)) continue;
        settings.refuse("surface",
                        fmt::format("is {:.2g} from the grid's wall at ({:.4g}, {:.4g}): another shape?",
                                    surface.distance(point), point.x, point.y));
      }
    }
  }
}

/// "FAMILY", or "[BLOCK:]FACE[:FIRST-LAST[,FIRST-LAST]]".
io::Condition condition_at(const Case& settings, const std::string& place) {
  constexpr std::array faces{"imin", "imax", "jmin", "jmax", "kmin", "kmax"};
  std::vector<std::string> parts = split(place, ":");
  const auto face = std::find_if(parts.rbegin(), parts.rend(), [&](const std::string& part) {
    return std::ranges::count(faces, lower_case(part)) > 0;
  });
  if (face == parts.rend()) return {.name = place};
  io::Condition condition{.face = lower_case(*face)};
  condition.block = fmt::format("{}", fmt::join(parts.begin(), face.base() - 1, ":"));
  for (const std::string& word : split(fmt::format("{}", fmt::join(face.base(), parts.end(), ",")), "-,. ")) {
    const std::int64_t node = parse_integer(word).value_or(0);
    if (node < 1 || node > io::max_nodes_per_direction) {
      settings.refuse("boundary",
                      fmt::format("{} needs node numbers, as in jmin:25-89.", quoted_text(place)));
    }
    condition.range.push_back(int(node));
  }
  return condition;
}

void check_block_name(const Case& settings, const std::string& key, const mesh::Grid& grid,
                      const std::string& name) {
  std::vector<std::string> names;
  for (const mesh::Block& block : grid.blocks) names.push_back(block.name);
  if (std::ranges::count(names, name) > 0) return;
  settings.refuse(key, fmt::format("names {}, which is no block of the grid.{}", quoted_text(name),
                                   suggestion(name, names)));
}

/// Makes only this rank's nodes, if the case's generator can. Not collective.
std::optional<io::SharedGrid> generate_window(Case settings, const mesh::Comm& comm, const io::Notify& note) {
  auto analytic = geometry::analytic_grid(grid_request(settings, note));
  if (!analytic) return std::nullopt;
  constexpr double bytes_to_assemble = 50;  // For a cell, at the least.
  const auto cells = double(analytic->outline.cell_count());
  io::require_memory(bytes_to_assemble * cells * share_here(comm),
                     fmt::format("Assembling {:.0f} cells", cells));
  note(analytic->description);
  const mesh::Territory territory = mesh::Territory::by_cells(comm, analytic->outline);
  return {{territory, std::move(*analytic).on(territory.window())}};
}

}  // namespace

Geometry load_geometry(Case& settings, const mesh::Comm& comm, const io::Notify& note, bool to_solve) {
  const int refinements = int(*settings.number("refine"));
  Geometry geometry;
  if (settings.has("grid")) {
    if (settings.has("generate")) settings.refuse("generate", "cannot go with a grid. Give one of them.");
    geometry = file_geometry(settings, note);
  } else if (settings.has("airfoil") || settings.has("generate")) {
    if (settings.has("boundary")) settings.refuse("boundary", "applies only to a grid from a file.");
    double cells = 1;
    for (const double count : settings.numbers("cells")) cells *= count;
    if (to_solve) require_room(comm, settings.numbers("cells").size() > 2 ? 3 : 2, cells, refinements);
    geometry = generated_geometry(settings, note);
  } else {
    throw InputError(
        fmt::format("{}There is no grid. Give --grid FILE or --airfoil naca0012, or that key in a case file.",
                    settings.file.empty() ? "" : settings.file + ": "));
  }
  if (to_solve) require_room(comm, geometry.grid.dim, double(geometry.grid.cell_count()), refinements);
  if (settings.has("surface")) geometry.surface = load_surface(settings, geometry.grid, note);
  return geometry;
}

Geometry load_geometry_in_parts(Case& settings, const mesh::Comm& comm, const io::Notify& note) {
  Geometry geometry;
  if (!settings.has("grid") || settings.has("generate") || settings.has("airfoil")) {
    comm.together([&] { geometry = load_geometry(settings, comm, note); });
    return geometry;
  }
  auto [holders, grid] = io::read_solvable_grids(comm, settings.words("grid"), read_options(settings, note));
  geometry.grid = grid.dim == 2 || grid.level_count() > 1 ? fetch_grid(holders, grid, whole_window(grid))
                                                          : distributed(holders, grid, holders);
  comm.together([&] {
    inherit_surface(settings, geometry.grid, note);
    const int refinements = int(*settings.number("refine"));
    require_room(comm, geometry.grid.dim, double(geometry.grid.cell_count()), refinements);
    geometry.surface = load_surface(settings, geometry.grid, note);
  });
  return geometry;
}

io::SharedGrid load_shared_grid(Case& settings, const mesh::Comm& comm, const io::Notify& note) {
  // A section or a surface is checked against the whole grid.
  const bool has_shape = settings.has("airfoil") || settings.has("surface");
  if (!has_shape && settings.has("grid") && !settings.has("generate")) {
    io::SharedGrid shared =
        io::read_solvable_grids(comm, settings.words("grid"), read_options(settings, note));
    comm.on_root([&] { inherit_surface(settings, shared.grid, note); });
    return shared;
  }
  std::optional<io::SharedGrid> made;
  if (!has_shape && settings.has("generate") && !settings.has("grid") && !settings.has("boundary"))
    comm.together([&] { made = generate_window(settings, comm, note); });
  if (made) return std::move(*made);
  mesh::Grid grid;
  comm.on_root([&] { grid = load_geometry(settings, comm, note, false).grid; });
  return io::scatter_grid(comm, std::move(grid));
}

std::shared_ptr<const geometry::Surface> load_surface(const Case& settings, const mesh::Grid& grid,
                                                      const io::Notify& note) {
  if (!settings.has("surface")) return nullptr;
  const std::string name = settings.word("surface");
  if (!geometry::named_section(name) && io::file_kind(name) == io::FileKind::stl) {
    const mesh::Triangles triangles = io::read_stl(name);
    try {
      return std::make_shared<geometry::Surface>(triangles, grid);
    } catch (const InputError& error) {
      throw InputError(name + ": " + error.what());
    }
  }
  if (grid.dim == 3) settings.refuse("surface", "must be an STL file for a 3D grid.");
  auto surface = std::make_shared<geometry::Surface>(load_section(settings, "surface", name, note));
  check_walls_lie_on(*surface, grid, settings);
  return surface;
}

Case stored_case(const std::string& text, const std::string& path) {
  Case stored = parse_case(text, path + ": stored settings", "").common;
  for (const auto& [key, file] : stored.files()) {
    if (!std::filesystem::exists(file)) stored.erase(key);
  }
  return stored;
}

io::ReadOptions read_options(const Case& settings, const io::Notify& note) {
  io::ReadOptions options{.on_note = note};
  for (const auto& [place, name] : settings.pairs("boundary")) {
    const auto kind = io::boundary_kind(lower_case(name));
    if (!kind) {
      std::vector<std::string> kinds;
      for (int n = 0; n <= int(mesh::BoundaryKind::overset); ++n)
        kinds.emplace_back(io::name_of(mesh::BoundaryKind(n)));
      settings.refuse("boundary",
                      fmt::format("gives {} the unknown kind {}. The kinds are {}.{}", quoted_text(place),
                                  quoted_text(name), fmt::join(kinds, ", "), suggestion(name, kinds)));
    }
    options.conditions.push_back(condition_at(settings, place));
    options.conditions.back().kind = *kind;
  }
  return options;
}

assembly::Options assembly_options(const Case& settings, const mesh::Grid& grid) {
  assembly::Options options{.cutter = assembly::Cutter(settings.choices("cutter")[0]),
                            .wide_overlap = settings.word("overlap") == "wide",
                            .narrow_fringes = true};
  for (const auto& [block, word] : settings.pairs("priority")) {
    check_block_name(settings, "priority", grid, block);
    const double factor = parse_number(word).value_or(0);
    if (factor <= 0)
      settings.refuse("priority", fmt::format("of {} needs a number above 0.", quoted_text(block)));
    options.priorities.push_back({block, factor});
  }
  for (const std::string& block : settings.words("cut_blocks"))
    check_block_name(settings, "cut_blocks", grid, block);
  for (const std::string& path : settings.words("cut")) {
    assembly::Cut cut{.name = path, .surface = io::read_stl(path), .blocks = settings.words("cut_blocks")};
    for (mesh::Point& point : cut.surface.points) point = io::from_file_frame(grid, point);
    options.cuts.push_back(std::move(cut));
  }
  return options;
}

std::int64_t cells_that_fit(const mesh::Comm& comm, int dim) {
  // Deep turbulent cycles need the most: exact factors in 2D, and a sixth equation in 3D.
  const double most = dim == 2 ? 5 : 2;
  return std::int64_t(double(io::memory_limit()) / (most * bytes_per_cell(comm, dim)));
}

void require_room(const mesh::Comm& comm, int dim, double cells, int refinements) {
  cells *= std::exp2(dim * refinements);
  io::require_memory(cells * bytes_per_cell(comm, dim), fmt::format("A solution on {:.0f} cells", cells));
}

}  // namespace inlay::job
