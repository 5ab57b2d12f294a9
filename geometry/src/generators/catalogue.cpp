#include <inlay/geometry/catalogue.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/geometry/analytic_grid.hpp>
#include <inlay/geometry/flat_plate.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/geometry/rotor_grid.hpp>
#include <inlay/geometry/wing_grid.hpp>
#include <inlay/mesh/error.hpp>

#include "generators/section_system.hpp"

namespace inlay::geometry {
namespace {

using Request = const GridRequest&;

AirfoilGridOptions airfoil_options(Request r) {
  if (r.cells.empty()) return {0, 0, *r.farfield, *r.first_height};
  return {r.cells[0], r.cells[1], *r.farfield, *r.first_height};
}

GeneratedGrid around_section(Request r, decltype(&o_grid) make) {
  return {make(r.sections[0], airfoil_options(r)), Surface(r.sections[0])};
}

GeneratedGrid karman_trefftz(Request r) {
  const KarmanTrefftz shape{r.parameters.at("thickness"), r.parameters.at("camber"),
                            r.parameters.at("angle")};
  return {o_grid(shape.section(), airfoil_options(r)), Surface(shape.section()),
          fmt::format("Its exact lift is {:.8g} cos(alpha) + {:.8g} sin(alpha).", shape.exact_lift(0),
                      shape.exact_lift(90))};
}

GeneratedGrid around_sections(const std::vector<Section>& sections, Request r) {
  return {section_system(sections, airfoil_options(r)), Surface(sections)};
}

Wing wing_of(Request r) {
  return {r.sections[0], r.parameters.at("semi_span"), r.parameters.at("taper"), r.parameters.at("sweep"),
          r.name == "elliptic_wing"};
}

GeneratedGrid wing(Request r) {
  const Wing shape = wing_of(r);
  return {wing_grid(shape, {airfoil_options(r), r.cells[2]}), wing_surface(shape),
          fmt::format("Its planform area is {:.6g}.", shape.area())};
}

int whole_parameter(Request r, const std::string& name, int least, int most) {
  const double value = r.parameters.at(name);
  if (value >= least && value <= most && value == std::floor(value)) return int(value);
  throw InputError(fmt::format("The grid \"{}\" needs a whole number from {} to {} for {}, not {}.", r.name,
                               least, most, name, value));
}

Rotor rotor_of(Request r) {
  const auto& given = r.parameters;
  return {r.sections[0],
          whole_parameter(r, "blades", 1, 16),
          given.at("radius"),
          given.at("aspect_ratio"),
          given.at("cutout"),
          given.at("collective"),
          given.at("twist"),
          given.at("precone"),
          whole_parameter(r, "half", 0, 1) == 1};
}

GeneratedGrid rotor(Request r) {
  const Rotor shape = rotor_of(r);
  return {rotor_grid(shape, {airfoil_options(r), r.cells[2]}), rotor_surface(shape),
          fmt::format("Its chord is {:.6g}.", shape.chord())};
}

std::vector<CatalogueEntry> entries() {
  const AirfoilGridOptions airfoil;
  const FlatPlateOptions plate;
  const KarmanTrefftz exact;
  const Wing shape;
  const WingGridOptions wing_cells;
  const Rotor hover;
  const std::vector<int> cells{airfoil.around, airfoil.normal};
  const std::vector<Section> section{shape.section};
  const std::map<std::string, double> planform{
      {"semi_span", shape.semi_span}, {"taper", shape.taper}, {"sweep", shape.sweep_degrees}};
  return {
      {"An O-grid round a section",
       {"o_grid", cells, airfoil.farfield, 0, section},
       [](Request r) { return around_section(r, o_grid); },
       1},
      {"A C-grid round a section",
       {"c_grid", cells, airfoil.farfield, 0, section},
       [](Request r) { return around_section(r, c_grid); },
       1},
      {"An O-grid round a Karman-Trefftz section",
       {"karman_trefftz",
        cells,
        airfoil.farfield,
        0,
        {},
        {{"thickness", exact.thickness}, {"camber", exact.camber}, {"angle", exact.trailing_edge_degrees}}},
       karman_trefftz},
      {"A flat plate",
       {"flat_plate", {plate.along, plate.normal}, {}, plate.first_height},
       [](Request r) { return GeneratedGrid{flat_plate_grid({r.cells[0], r.cells[1], *r.first_height})}; }},
      {"A swept wing on a symmetry plane",
       {"wing",
        {wing_cells.section.around, wing_cells.section.normal, wing_cells.spanwise},
        wing_cells.section.farfield,
        0,
        section,
        planform},
       wing,
       1},
      {"An elliptic wing on a symmetry plane",
       {"elliptic_wing", {64, 24, 24}, 50, 0, section, {{"semi_span", 4}, {"taper", 0.1}, {"sweep", 0}}},
       wing,
       1},
      {"Overset grids of an airfoil and its flap",
       {"flap", {128, 24}, 100, 0, section, {{"deflection", 20}}},
       [](Request r) { return around_sections(with_flap(r.sections[0], r.parameters.at("deflection")), r); },
       1,
       true},
      {"Overset grids of sections that stand together",
       {"sections", {128, 24}, 100, 0, section},
       [](Request r) { return around_sections(r.sections, r); },
       100,
       true},
      {"Overset grids of a wing and a body, with a collar",
       {"wing_body", {64, 16, 16}, 30, 0, section, planform},
       [](Request r) { return GeneratedGrid{wing_body_grid(wing_of(r), {airfoil_options(r), r.cells[2]})}; },
       1},
      {"Overset grids of a wing and a store under it",
       {"wing_store", {64, 28, 24}, 10, 0, section, planform},
       [](Request r) { return GeneratedGrid{wing_store_grid(wing_of(r), {airfoil_options(r), r.cells[2]})}; },
       1},
      {"Overset grids of a rotor's blades on a Cartesian background",
       {"rotor",
        {48, 24, 20},
        60,
        0,
        section,
        {{"blades", hover.blades},
         {"radius", hover.radius},
         {"aspect_ratio", hover.aspect_ratio},
         {"cutout", hover.cutout},
         {"collective", hover.collective_degrees},
         {"twist", hover.twist_degrees},
         {"precone", hover.precone_degrees},
         {"half", 0}}},
       rotor,
       1},
      {"Overset grids of two cylinders, one with a protrusion",
       {.name = "cylinders", .parameters = {{"around", 32}}},
       [](Request r) {
         return GeneratedGrid{cylinders_with_protrusion(whole_parameter(r, "around", 8, 1024))};
       }},
      {"Overset grids of one or two spheres",
       {.name = "spheres", .parameters = {{"count", 2}, {"around", 64}}},
       [](Request r) {
         return GeneratedGrid{
             spheres(whole_parameter(r, "count", 1, 2), whole_parameter(r, "around", 8, 176))};
       }},
      {"Overset grids of a sphere under two overlapping patches",
       {.name = "patched_sphere", .parameters = {{"around", 24}}},
       [](Request r) { return GeneratedGrid{patched_sphere(whole_parameter(r, "around", 8, 128))}; }},
  };
}

std::string description_of(Request full) {
  std::vector<std::string> facts;
  for (const Section& section : full.sections) facts.push_back(section.name);
  for (const auto& [name, value] : full.parameters) facts.push_back(fmt::format("{} {}", name, value));
  const std::string details = facts.empty() ? "" : fmt::format(" ({})", fmt::join(facts, ", "));
  return fmt::format("{}{}.", entry_named(full.name).summary, details);
}

}  // namespace

const CatalogueEntry& entry_named(std::string name) {
  std::ranges::replace(name, '-', '_');
  std::vector<std::string> names;
  for (const CatalogueEntry& entry : catalogue()) {
    if (entry.defaults.name == name) return entry;
    names.push_back(entry.defaults.name);
  }
  throw InputError(fmt::format("No grid is named \"{}\". The names are {}.", name, fmt::join(names, ", ")));
}

const std::vector<CatalogueEntry>& catalogue() {
  static const std::vector<CatalogueEntry> all = entries();
  return all;
}

GridRequest resolved(GridRequest request) {
  const CatalogueEntry& entry = entry_named(request.name);
  const GridRequest& defaults = entry.defaults;
  const auto refuse = [&](const std::string& problem) {
    throw InputError(fmt::format("The grid \"{}\" {}.", defaults.name, problem));
  };
  request.name = defaults.name;
  if (request.cells.empty() && !(request.cells_from_gaps && entry.has_gaps)) request.cells = defaults.cells;
  if (defaults.cells.empty() && !request.cells.empty())
    refuse("takes its size from the parameter \"around\"");
  if (!request.cells.empty() && request.cells.size() != defaults.cells.size()) {
    refuse(fmt::format("needs {} cell counts, such as {}", defaults.cells.size(),
                       fmt::join(defaults.cells, "x")));
  }
  double cells = 1;
  for (const int count : request.cells) cells *= count;
  if (cells > 1e8) refuse("is limited to 100 million cells");
  if (request.farfield && !defaults.farfield)
    refuse("has a fixed outer boundary, and takes no far-field distance");
  if (request.first_height && !defaults.first_height) refuse("takes no first height");
  if (!request.farfield) request.farfield = defaults.farfield;
  if (!request.first_height) request.first_height = defaults.first_height;
  if (request.sections.size() > entry.most_sections) {
    refuse(entry.most_sections == 0 ? "takes no section"
                                    : fmt::format("takes at most {} of the {} sections", entry.most_sections,
                                                  request.sections.size()));
  }
  if (request.sections.empty()) request.sections = defaults.sections;
  std::vector<std::string> known;
  for (const auto& [name, value] : defaults.parameters) known.push_back(name);
  for (const auto& [name, value] : request.parameters) {
    if (defaults.parameters.contains(name)) continue;
    refuse(fmt::format("has no parameter \"{}\"{}{}", name, known.empty() ? "" : ". It has ",
                       fmt::join(known, ", ")));
  }
  request.parameters.insert(defaults.parameters.begin(), defaults.parameters.end());
  return request;
}

double chord_of(const GridRequest& request) {
  if (request.name == "rotor") return rotor_of(request).chord();
  return request.sections.empty() ? 1 : std::ranges::max(request.sections, {}, &Section::chord).chord();
}

std::map<std::string, std::string> suited_keys(const GridRequest& request) {
  if (request.name != "rotor") return {};
  const Rotor shape = rotor_of(request);
  const auto text = [](double value) { return fmt::format("{:.10g}", value); };
  return {{"tip_mach", "0.439"},
          {"rotor_radius", text(shape.radius)},
          {"lift_axis", "z"},
          {"reference_length", text(shape.chord())},
          {"reference_area", text(shape.chord() * shape.radius)}};
}

GeneratedGrid generate(const GridRequest& request) {
  const GridRequest full = resolved(request);
  GeneratedGrid made = entry_named(full.name).make(full);
  made.description = description_of(full) + (made.description.empty() ? "" : " ") + made.description;
  return made;
}

std::optional<AnalyticGrid> analytic_grid(const GridRequest& request) {
  const GridRequest full = resolved(request);
  if (full.name != "spheres" && full.name != "patched_sphere") return std::nullopt;
  const int around = whole_parameter(full, "around", 8, 300);  // Larger blocks could not be read back.
  AnalyticGrid grid = full.name == "spheres" ? analytic_spheres(whole_parameter(full, "count", 1, 2), around)
                                             : analytic_patched_sphere(around);
  grid.description = description_of(full);
  return grid;
}

}  // namespace inlay::geometry
