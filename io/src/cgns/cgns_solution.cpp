// Reads the fields of a CGNS file.
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/io/cgns_file.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "cgns/cgns_layout.hpp"
#include "cgns/cgns_units.hpp"
#include "file_grid.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

struct StoredArray {
  CgnsNode solution, array;
  bool at_nodes = false;
};

/// A zone's arrays by name. Values in cells win over values at nodes, and later solutions over earlier ones.
std::map<std::string, StoredArray> stored_arrays(const CgnsNode& zone) {
  std::map<std::string, StoredArray> arrays;
  for (const std::string_view location : {"Vertex", "CellCenter"}) {
    for (const CgnsNode& solution : zone.children()) {
      if (solution.label() != "FlowSolution_t" && solution.label() != "DiscreteData_t") continue;
      if (solution.text_of("GridLocation_t", "Vertex") != location) continue;
      if (solution.child("PointRange") || solution.child("PointList")) continue;
      for (const CgnsNode& array : solution.labelled("DataArray_t")) {
        const std::string name = lower_case(array.name()) == "iblank" ? "Iblank" : array.name();
        arrays.insert_or_assign(name, StoredArray{solution, array, location == "Vertex"});
      }
    }
  }
  return arrays;
}

std::vector<CgnsNode> all_zones(const CgnsNode& root) {
  std::vector<CgnsNode> zones;
  for (const CgnsNode& base : grid_bases(root)) std::ranges::move(zones_of(base), std::back_inserter(zones));
  return zones;
}

/// The file's name for each component, by its name in the grid's frame.
std::map<std::string, std::string> turned_names(const Grid& grid, const std::vector<std::string>& stored) {
  std::map<std::string, std::string> names;
  for (const std::string& name : stored) {
    if (name.empty()) continue;
    const std::string stem = name.substr(0, name.size() - 1);
    const int axis = name.back() - 'X';
    int siblings = 0;
    for (const char letter : {'X', 'Y', 'Z'}) siblings += int(std::ranges::count(stored, stem + letter));
    if (grid.dim == 3 || axis < 0 || axis > 2 || siblings < 2) {
      names[name] = name;
    } else if (axis != grid.form.span_axis) {
      names[stem + "XY"[int(to_file_frame(grid, {0, 1, 2})[axis])]] = name;
    }
  }
  return names;
}

void read_component(const StoredArray& stored, const Grid& grid, int b, int component, Field& field) {
  const Transform to_file = file_indices(grid, b);
  const int corners = !stored.at_nodes ? 1 : grid.dim == 2 ? 4 * span_planes(grid) : 8;
  Box core = file_cells(grid, b);
  for (int a = 0; a < 3; ++a) core.hi[to_file.axis[a]] += corner(corners - 1)[a];
  const Box box = array_box(stored.solution, stored.array, core, grid.dim == 2 ? grid.form.file_dim : 3);
  const std::vector<double> values = converted_reals(stored.array);
  const bool is_status = lower_case(stored.array.name()) == "iblank";
  for (const Index at : grid.blocks[b].cells) {
    double sum = 0, least = 1;
    for (int n = 0; n < corners; ++n) {
      const double value =
          values[box.offset(stored.at_nodes ? to_file.node(at + corner(n)) : to_file.cell(at))];
      sum = n == 0 ? value : sum + value;
      least = std::min(least, value);
    }
    field.values({b, at})[component] = is_status ? least : sum / corners;
  }
}

/// Solvers keep the zones' names but may sort them. One that renames them keeps their order.
Field reordered(Field field, const Grid& from, const Grid& onto) {
  std::map<std::string, int> numbers;
  for (int b = 0; b < from.blocks.size(); ++b) numbers[from.blocks[b].name] = b;
  NodeNames names;
  names.take("Inlay");
  std::vector<int> sources;
  for (const Block& block : onto.blocks) {
    const auto found = numbers.find(names.take(block.name));
    if (found != numbers.end()) sources.push_back(found->second);
  }
  const bool by_name = sources.size() == onto.blocks.size();
  if (from.blocks.size() != onto.blocks.size() || from.dim != onto.dim) {
    throw InputError(fmt::format("{}: has {} blocks in {}D, but the grid has {} in {}D.", from.source,
                                 from.blocks.size(), from.dim, onto.blocks.size(), onto.dim));
  }
  Field result(onto, field.components);
  for (int b = 0; b < onto.blocks.size(); ++b) {
    const int source = by_name ? sources[b] : b;
    const Block &ours = onto.blocks[b], &theirs = from.blocks[source];
    const double size =
        norm(ours.points.front() - ours.points[ours.points.size() / 2]) + norm(ours.points.back());
    if (theirs.cells != ours.cells || norm(theirs.points.back() - ours.points.back()) > 1e-4 * size) {
      throw InputError(fmt::format("{}: block \"{}\" has other nodes than the grid's block \"{}\".",
                                   from.source, theirs.name, ours.name));
    }
    result.blocks[b] = std::move(field.blocks[source]);
  }
  return result;
}

PerCell<Status> as_status(const Grid& grid, const Field& iblank) {
  PerCell<Status> status(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    // Plot3D's convention marks a fringe with minus its donor's number, and has no lower bound.
    std::ranges::transform(iblank.blocks[b], status.blocks[b].begin(), [](double value) {
      return value >= int(Status::orphan) ? Status(std::lround(value)) : Status::interpolated;
    });
  }
  return status;
}

}  // namespace

struct SolutionFile::Data {
  Grid grid;
  std::string text;
  std::map<std::string, std::string> names;
  std::map<std::string, double> references, conversions;
  std::string equations;
  int format = 0;
};

SolutionFile::SolutionFile(const std::string& path, const ReadOptions& options) {
  if (file_kind(path) != FileKind::cgns) throw InputError(fmt::format("{}: is not a CGNS file.", path));
  auto data = std::make_shared<Data>();
  data->grid = read_grid(path, options);
  const CgnsNode root = CgnsNode::open(path), base = grid_base(root);
  const auto own = base.child("Inlay");
  if (const auto text = own ? own->child("Text") : std::nullopt) data->text = text->characters();
  if (own) data->format = required(*own, "Format").integers(1)[0];
  for (const CgnsNode& set : base.labelled("FlowEquationSet_t"))
    data->equations = set.text_of("GoverningEquations_t");
  for (const CgnsNode& state : base.labelled("ReferenceState_t")) {
    for (const CgnsNode& array : state.labelled("DataArray_t")) {
      if (array.shape() == std::vector{1}) data->references[array.name()] = converted_reals(array)[0];
    }
  }
  std::map<std::string, int> counts;
  std::vector<std::string> everywhere;
  for (const CgnsNode& zone : all_zones(root)) {
    for (const auto& [name, array] : stored_arrays(zone)) {
      if (!counts.contains(name)) data->conversions[name] = conversion_scale(array.array);
      if (++counts[name] == data->grid.blocks.size()) everywhere.push_back(name);
    }
  }
  data->names = turned_names(data->grid, everywhere);
  data_ = std::move(data);
}

const Grid& SolutionFile::grid() const { return data_->grid; }

const std::string& SolutionFile::text() const { return data_->text; }

std::vector<std::string> SolutionFile::components() const {
  std::vector<std::string> names;
  for (const auto& [name, stored] : data_->names) {
    if (name != "Iblank") names.push_back(name);
  }
  return names;
}

bool SolutionFile::has(const std::string& component) const { return data_->names.contains(component); }

Field SolutionFile::field(const std::vector<std::string>& wanted) const {
  const Grid& grid = data_->grid;
  for (const std::string& name : wanted) {
    if (has(name)) continue;
    const auto names = components();
    throw InputError(fmt::format(
        "{}: has no field \"{}\" in every zone. {}", grid.source, name,
        names.empty() ? "It holds no solution." : fmt::format("It has {}.", fmt::join(names, ", "))));
  }
  const auto changed = [&] { return InputError(fmt::format("{}: changed while it was read.", grid.source)); };
  const std::vector<CgnsNode> zones = all_zones(CgnsNode::open(grid.source));
  if (zones.size() != grid.blocks.size()) throw changed();
  Field field(grid, int(wanted.size()));
  for (int b = 0; b < zones.size(); ++b) {
    const auto arrays = stored_arrays(zones[b]);
    for (int c = 0; c < wanted.size(); ++c) {
      const auto found = arrays.find(data_->names.at(wanted[c]));
      if (found == arrays.end()) throw changed();
      read_component(found->second, grid, b, c, field);
    }
  }
  return field;
}

Field SolutionFile::field(const std::vector<std::string>& components, const Grid& onto) const {
  return reordered(field(components), grid(), onto);
}

std::optional<PerCell<Status>> SolutionFile::status() const {
  return has("Iblank") ? std::optional(as_status(grid(), field({"Iblank"}))) : std::nullopt;
}

std::optional<PerCell<Status>> SolutionFile::status(const Grid& onto) const {
  return has("Iblank") ? std::optional(as_status(onto, field({"Iblank"}, onto))) : std::nullopt;
}

int SolutionFile::format() const { return data_->format; }

const std::string& SolutionFile::equations() const { return data_->equations; }

double SolutionFile::conversion(const std::string& component) const {
  return has(component) ? data_->conversions.at(data_->names.at(component)) : 1;
}

std::optional<double> SolutionFile::reference(const std::string& name) const {
  const auto found = data_->references.find(name);
  return found == data_->references.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace inlay::io
