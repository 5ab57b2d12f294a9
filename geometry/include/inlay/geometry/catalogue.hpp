#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <inlay/geometry/surface.hpp>

namespace inlay::geometry {

/// What to generate. Whatever is left out takes the grid's own default.
struct GridRequest {
  std::string name;
  std::vector<int> cells;
  std::optional<double> farfield, first_height;
  std::vector<Section> sections;
  std::map<std::string, double> parameters;
  /// Without `cells`, a grid of several elements takes them from its gaps, and not from its defaults.
  bool cells_from_gaps = false;
};

struct GeneratedGrid {
  mesh::Grid grid;
  std::optional<Surface> surface;  ///< Absent where a fit through the wall nodes is as good as any.
  std::string description;
};

struct CatalogueEntry {
  std::string summary;
  GridRequest defaults;  ///< Has a value for exactly those settings that the grid takes.
  GeneratedGrid (*make)(const GridRequest&) = nullptr;
  std::size_t most_sections = 0;
  bool has_gaps = false;  ///< Whether `cells_from_gaps` bears on it.
};

const std::vector<CatalogueEntry>& catalogue();
/// Throws `InputError`, which lists the names.
const CatalogueEntry& entry_named(std::string name);

/// `request` with every default filled in. Throws `InputError` for a name, or a setting of that grid, that
/// does not exist.
GridRequest resolved(GridRequest request);

/// The length, in the grid's unit, of the chord that a `resolved` request counts its first height in.
double chord_of(const GridRequest& request);

/// The case keys that go with such a request, and their values, unless the case has its own.
std::map<std::string, std::string> suited_keys(const GridRequest& request);

/// Throws `InputError` for a bad request, and `RunError` that names the first folded cell, if there is one.
GeneratedGrid generate(const GridRequest& request);

}  // namespace inlay::geometry
