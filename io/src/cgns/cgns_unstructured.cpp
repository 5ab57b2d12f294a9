#include <inlay/io/cgns_unstructured.hpp>

#include <fmt/format.h>

#include <map>
#include <span>
#include <utility>

#include <inlay/io/file_kind.hpp>

#include "cgns/cgns_layout.hpp"
#include "cgns/element_zone.hpp"

namespace inlay::io {
namespace {

using mesh::Shape;

constexpr int node_type = 2, mixed_type = 20, polygon_type = 22, polyhedron_type = 23;

/// What conditions can refer to by number.
struct Numbered {
  std::map<int, FaceNodes> faces;
  int last_element = 0;
};

void read_points(const CgnsNode& node, mesh::Unstructured& grid) {
  const int count = node.integers(3)[0];
  const CgnsNode coordinates = coordinates_of(node);
  double size = 0;
  for (int a = 0; a < 3; ++a) {
    const std::string name = std::string("Coordinate") + "XYZ"[a];
    if (a == grid.dim && !coordinates.child(name)) break;
    const CgnsNode array = required(coordinates, name.c_str());
    const std::vector<double> values = array.reals();
    if (std::ssize(values) != count)
      array.refuse(fmt::format("holds {} values, where the zone promises {}", values.size(), count));
    grid.points.resize(count);
    for (int n = 0; n < count; ++n) {
      if (!std::isfinite(values[n])) array.refuse(fmt::format("is not finite at node {}", n + 1));
      const double distance = std::abs(values[n] - values[0]);
      if (a < grid.dim) {
        grid.points[n][a] = values[n];
        size = std::max(size, distance);
      } else if (distance > 1e-9 * size) {
        array.refuse("varies, so this is a surface, or a 2D grid that does not lie in an x-y plane");
      }
    }
  }
}

Shape shape_of(const CgnsNode& section, int type) {
  if (const auto* found = std::ranges::find(element_types, type); found != element_types.end())
    return Shape(found - element_types.begin());
  if (type == polygon_type || type == polyhedron_type)
    section.refuse("holds polygons or polyhedra; export standard elements instead");
  section.refuse(fmt::format("has elements of type {}; export linear elements instead", type));
}

void read_section(const CgnsNode& section, ElementZone& zone, Numbered& numbered) {
  const int type = section.integers(2)[0];
  const auto range = required(section, "ElementRange").integers(2);
  if (range[1] < range[0] && !section.child("ElementConnectivity")) return;
  if (range[0] <= numbered.last_element && range[0] <= range[1])
    section.refuse(fmt::format("starts at element {}, which is below 1 or in another section", range[0]));
  numbered.last_element = std::max(numbered.last_element, range[1]);
  const CgnsNode array = required(section, "ElementConnectivity");
  std::vector<int> numbers = array.shape().empty() ? std::vector<int>() : array.integers();
  std::span<int> rest = numbers;
  const auto take = [&](std::size_t count) {
    if (rest.size() < count) array.refuse("is too short for its ElementRange");
    return std::exchange(rest, rest.subspan(count)).first(count);
  };
  mesh::Unstructured& grid = zone.grid;
  NamedFaces& own_faces = zone.sections.emplace_back(NamedFaces{{section.name()}});
  for (int element = range[0]; element <= range[1]; ++element) {
    const int own = type == mixed_type ? take(1)[0] : type;
    if (own == node_type) {
      take(1);
      continue;
    }
    const Shape shape = shape_of(section, own);
    const auto nodes = take(facts(shape).nodes);
    for (int& node : nodes) {
      if (node < 1 || node > grid.points.size())
        array.refuse(fmt::format("names node {} of {} in element {}", node, grid.points.size(), element));
      --node;
    }
    if (facts(shape).dim > grid.dim) section.refuse("holds 3D cells in a 2D base");
    if (facts(shape).dim == grid.dim) {
      std::ranges::copy(nodes, std::back_inserter(nodes_of_shape(grid, shape)));
    } else if (facts(shape).dim == grid.dim - 1) {
      FaceNodes face{-1, -1, -1, -1};
      std::ranges::copy(nodes, face.begin());
      own_faces.faces.push_back(numbered.faces[element] = face);
    }
  }
  if (!rest.empty()) array.refuse("is too long for its ElementRange");
}

/// The numbers that a condition gives as a range or a list, sorted. Each must be from 1 to `last`.
std::vector<int> listed_numbers(const CgnsNode& node, const char* noun, int last) {
  const auto ranges = node.labelled("IndexRange_t");
  std::vector<int> numbers =
      ranges.empty() ? required(node, node.child("ElementList") ? "ElementList" : "PointList").integers()
                     : ranges[0].integers(2);
  // Gmsh gives a range that ends just before its start for each entity whose elements it leaves out.
  if (!ranges.empty() && numbers[1] == numbers[0] - 1) return {};
  std::ranges::sort(numbers);
  for (const int number : numbers) {
    if (number < 1 || number > last) node.refuse(fmt::format("names {} {} of {}", noun, number, last));
  }
  return numbers;
}

/// The faces that a condition lists, or the `open` ones whose nodes it all lists. Other elements may be
/// listed too, as by Gmsh, which makes a condition of each volume, curve and point.
std::vector<FaceNodes> faces_of(const CgnsNode& node, const mesh::Unstructured& grid,
                                const Numbered& numbered, std::optional<std::vector<FaceNodes>>& open) {
  const bool by_node = !node.child("ElementRange") && !node.child("ElementList") &&
                       node.text_of("GridLocation_t", "Vertex") == "Vertex";
  const std::vector<int> numbers = by_node ? listed_numbers(node, "node", int(grid.points.size()))
                                           : listed_numbers(node, "element", numbered.last_element);
  if (numbers.empty()) return {};
  const bool is_range = !node.labelled("IndexRange_t").empty();
  const auto listed = [&](int n) {
    return is_range ? n >= numbers[0] && n <= numbers[1] : std::ranges::binary_search(numbers, n);
  };
  std::vector<FaceNodes> found;
  if (by_node) {
    if (!open) open = open_faces(grid);
    std::ranges::copy_if(*open, std::back_inserter(found), [&](const FaceNodes& face) {
      return std::ranges::all_of(face, [&](int n) { return n < 0 || listed(n + 1); });
    });
  } else {
    const auto end = numbered.faces.upper_bound(numbers.back());
    for (auto face = numbered.faces.lower_bound(numbers[0]); face != end; ++face) {
      if (listed(face->first)) found.push_back(face->second);
    }
  }
  return found;
}

/// Its names are its family's own families, which are Gmsh's physical groups; its family; and its own.
NamedFaces read_condition(const CgnsNode& node, const CgnsNode& base) {
  NamedFaces named{.kind = boundary_type(node, node).kind};
  const std::string family = last_name(node.text_of("FamilyName_t"));
  if (const auto owner = base.child(family)) {
    for (const CgnsNode& condition : owner->labelled("FamilyBC_t")) {
      if (!named.kind) named.kind = boundary_type(condition, *owner).kind;
    }
    for (const CgnsNode& group : owner->labelled("FamilyName_t"))
      named.names.push_back(last_name(group.text()));
  }
  named.names.insert(named.names.end(), {family, node.name()});
  std::erase(named.names, "");
  return named;
}

/// The zones, among `nodes`, that `node` abuts. Periodic joins are boundaries like any other.
std::vector<int> read_joins(const CgnsNode& node, const std::vector<CgnsNode>& nodes, const CgnsNode& base) {
  std::vector<int> joined;
  for (const CgnsNode& joins : node.labelled("ZoneGridConnectivity_t")) {
    for (const CgnsNode& join : joins.children()) {
      if (join.label() != "GridConnectivity1to1_t" &&
          (join.label() != "GridConnectivity_t" ||
           !join.text_of("GridConnectivityType_t").starts_with("Abutting")))
        continue;
      const auto properties = join.labelled("GridConnectivityProperty_t");
      if (!properties.empty() && !properties[0].labelled("Periodic_t").empty()) continue;
      const std::string donor = last_name(join.text());
      const auto found = std::ranges::find(nodes, donor, &CgnsNode::name);
      if (found != nodes.end()) {
        joined.push_back(int(found - nodes.begin()));
      } else if (base.child(donor)) {
        join.refuse("joins an unstructured zone to a structured one; export both as unstructured");
      }
    }
  }
  return joined;
}

ElementZone read_zone(const CgnsNode& base, const CgnsNode& node) {
  ElementZone zone{{node.name(), base.integers()[0]}};
  if (zone.grid.dim != 2 && zone.grid.dim != 3)
    base.refuse(fmt::format("has cells of dimension {}", zone.grid.dim));
  read_points(node, zone.grid);
  std::multimap<int, CgnsNode> sections;
  for (const CgnsNode& section : node.labelled("Elements_t"))
    sections.emplace(required(section, "ElementRange").integers(2)[0], section);
  Numbered numbered;
  for (const auto& [first, section] : sections) read_section(section, zone, numbered);
  std::int64_t cells = 0;
  for (const mesh::Elements& elements : zone.grid.cells) cells += elements.count();
  if (cells == 0) node.refuse(fmt::format("holds no {}D cells", zone.grid.dim));
  if (cells != node.integers(3)[1])
    node.refuse(fmt::format("promises {} cells, and holds {}", node.integers(3)[1], cells));
  std::optional<std::vector<FaceNodes>> open;
  for (const CgnsNode& list : node.labelled("ZoneBC_t")) {
    for (const CgnsNode& condition : list.labelled("BC_t")) {
      zone.conditions.push_back(read_condition(condition, base));
      zone.conditions.back().faces = faces_of(condition, zone.grid, numbered, open);
    }
  }
  return zone;
}

}  // namespace

bool is_unstructured(const std::string& path) {
  if (file_kind(path) != FileKind::cgns) return false;
  return std::ranges::any_of(zones_of(grid_base(CgnsNode::open(path))), is_unstructured_zone);
}

UnstructuredFile read_unstructured(const std::string& path, const ReadOptions& options) {
  const CgnsNode root = CgnsNode::open(path), base = grid_base(root);
  note_other_bases(root, base, options.on_note);
  std::vector<CgnsNode> nodes = zones_of(base);
  UnstructuredFile file{path};
  file.structured_zones = int(std::erase_if(nodes, std::not_fn(is_unstructured_zone)));
  std::vector<ElementZone> zones;
  for (const CgnsNode& node : nodes) {
    zones.push_back(read_zone(base, node));
    zones.back().joined = read_joins(node, nodes, base);
  }
  add_grids(std::move(zones), options, file);
  return file;
}

}  // namespace inlay::io
