#include <inlay/io/cgns_unstructured.hpp>

#include <fmt/core.h>

#include <map>
#include <span>
#include <utility>

#include <inlay/io/boundary_types.hpp>
#include <inlay/io/cgns_layout.hpp>
#include <inlay/io/file_kind.hpp>
#include <inlay/io/text.hpp>

namespace inlay::io {
namespace {

using mesh::Shape;

constexpr int node_type = 2, mixed_type = 20;
const std::map<int, Shape> shapes{{3, Shape::segment},      {5, Shape::triangle}, {7, Shape::quadrilateral},
                                  {10, Shape::tetrahedron}, {12, Shape::pyramid}, {14, Shape::prism},
                                  {17, Shape::hexahedron}};

struct Face {
  Shape shape;
  std::vector<int> nodes;
};
using Faces = std::map<std::int64_t, Face>;  // By element number.

CgnsNode required(const CgnsNode& parent, const char* name) {
  const auto node = parent.child(name);
  if (!node) parent.refuse(fmt::format("has no {}", name));
  return *node;
}

bool is_unstructured(const CgnsNode& zone) { return zone.text_of("ZoneType_t") == "Unstructured"; }

void read_points(const CgnsNode& node, mesh::Unstructured& zone) {
  const int count = node.integers(3)[0];
  const CgnsNode coordinates = required(node, "GridCoordinates");
  for (int a = 0; a < 3; ++a) {
    const std::string name = std::string("Coordinate") + "XYZ"[a];
    if (a == zone.dim && !coordinates.child(name)) break;
    const CgnsNode array = required(coordinates, name.c_str());
    const std::vector<double> values = array.reals();
    if (std::ssize(values) != count)
      array.refuse(fmt::format("holds {} values, where the zone promises {}", values.size(), count));
    zone.points.resize(count);
    for (int n = 0; n < count; ++n) {
      if (!std::isfinite(values[n])) array.refuse(fmt::format("is not finite at node {}", n + 1));
      if (a < zone.dim) zone.points[n][a] = values[n];
      if (a == zone.dim && values[n] != values[0])
        array.refuse("varies, but a 2D grid must lie in an x-y plane");
    }
  }
}

void read_section(const CgnsNode& section, mesh::Unstructured& zone, Faces& faces) {
  const int type = section.integers(2)[0];
  const auto range = required(section, "ElementRange").integers(2);
  const CgnsNode array = required(section, "ElementConnectivity");
  std::vector<int> numbers = array.integers();
  std::span<int> rest = numbers;
  const auto take = [&](std::size_t count) {
    if (rest.size() < count) array.refuse("is too short for its ElementRange");
    return std::exchange(rest, rest.subspan(count)).first(count);
  };
  for (std::int64_t element = range[0]; element <= range[1]; ++element) {
    const int own = type == mixed_type ? take(1)[0] : type;
    if (own == node_type) {
      take(1);
      continue;
    }
    if (!shapes.contains(own))
      section.refuse(
          fmt::format("has elements of type {}; only linear ones, and no polyhedra, are read", own));
    const Shape shape = shapes.at(own);
    const auto nodes = take(facts(shape).nodes);
    for (int& node : nodes) {
      if (node < 1 || node > zone.points.size())
        array.refuse(fmt::format("names node {} of {} in element {}", node, zone.points.size(), element));
      --node;
    }
    if (facts(shape).dim == zone.dim - 1) faces[element] = {shape, {nodes.begin(), nodes.end()}};
    if (facts(shape).dim != zone.dim) continue;
    auto group = std::ranges::find(zone.cells, shape, &mesh::Elements::shape);
    if (group == zone.cells.end()) group = zone.cells.insert(group, {shape});
    group->nodes.insert(group->nodes.end(), nodes.begin(), nodes.end());
  }
  if (!rest.empty()) array.refuse("is too long for its ElementRange");
}

std::optional<mesh::BoundaryKind> stated_kind(const CgnsNode& node, const CgnsNode& owner) {
  if (node.text() == "BCOverset" || node.child("BCOverset") || owner.child("BCOverset"))
    return mesh::BoundaryKind::overset;
  return kind_of_cgns_type(node.text());
}

mesh::BoundaryKind kind_of(const CgnsNode& node, const std::string& family, const CgnsNode& base,
                           const std::vector<Condition>& conditions) {
  auto kind = stated_kind(node, node);
  if (const auto owner = base.child(family); owner && !kind) {
    for (const CgnsNode& condition : owner->labelled("FamilyBC_t")) kind = stated_kind(condition, *owner);
  }
  if (!kind) kind = kind_of_map_type(family);
  for (const Condition& condition : conditions) {
    const std::string name = lower_case(condition.name);
    if (name == lower_case(family) || name == lower_case(node.name())) kind = condition.kind;
  }
  if (!kind) node.refuse(fmt::format("is of no known kind; give one, as with --boundary {}=wall", family));
  return *kind;
}

/// The faces that a condition lists, or those whose nodes it all lists.
std::vector<const Face*> faces_of(const CgnsNode& node, const Faces& faces) {
  const auto ranges = node.labelled("IndexRange_t");
  const bool by_element = node.child("ElementRange") || node.child("ElementList");
  std::vector<int> numbers = !ranges.empty()
                                 ? ranges[0].integers(2)
                                 : required(node, by_element ? "ElementList" : "PointList").integers();
  std::ranges::sort(numbers);
  const auto listed = [&](std::int64_t n) {
    return ranges.empty() ? std::ranges::binary_search(numbers, n) : n >= numbers[0] && n <= numbers[1];
  };
  const bool by_node = !by_element && node.text_of("GridLocation_t", "Vertex") == "Vertex";
  std::vector<const Face*> found;
  for (const auto& [number, face] : faces) {
    if (by_node ? std::ranges::all_of(face.nodes, [&](int n) { return listed(n + 1); }) : listed(number))
      found.push_back(&face);
  }
  if (found.empty()) node.refuse("holds no face element of its zone");
  return found;
}

mesh::Unstructured read_zone(const CgnsNode& base, const CgnsNode& node,
                             const std::vector<Condition>& conditions) {
  if (!is_unstructured(node))
    node.refuse("is structured among unstructured zones; give it a file of its own");
  mesh::Unstructured zone{node.name(), base.integers()[0]};
  if (zone.dim != 2 && zone.dim != 3) base.refuse(fmt::format("has cells of dimension {}", zone.dim));
  for (const CgnsNode& joins : node.labelled("ZoneGridConnectivity_t")) {
    for (const CgnsNode& join : joins.children()) {
      if (join.label() == "GridConnectivity1to1_t" ||
          join.text_of("GridConnectivityType_t").starts_with("Abutting"))
        join.refuse("joins unstructured zones; merge them into one");
    }
  }
  read_points(node, zone);
  Faces faces;
  for (const CgnsNode& section : node.labelled("Elements_t")) read_section(section, zone, faces);
  std::int64_t cells = 0;
  for (const mesh::Elements& elements : zone.cells) cells += elements.count();
  if (cells == 0 || cells != node.integers(3)[1])
    node.refuse(fmt::format("promises {} cells, and holds {}", node.integers(3)[1], cells));
  for (const CgnsNode& list : node.labelled("ZoneBC_t")) {
    for (const CgnsNode& condition : list.labelled("BC_t")) {
      std::string family = condition.text_of("FamilyName_t", condition.name());
      family.erase(0, family.rfind('/') + 1);
      const mesh::BoundaryKind kind = kind_of(condition, family, base, conditions);
      std::map<Shape, std::vector<int>> groups;
      for (const Face* face : faces_of(condition, faces))
        std::ranges::copy(face->nodes, std::back_inserter(groups[face->shape]));
      for (auto& [shape, nodes] : groups)
        zone.boundaries.push_back({kind, family, {shape, std::move(nodes)}});
    }
  }
  if (zone.boundaries.empty()) node.refuse("has no boundary conditions");
  return zone;
}

}  // namespace

bool is_unstructured(const std::string& path) {
  if (file_kind(path) != FileKind::cgns) return false;
  return std::ranges::any_of(zones_of(grid_base(CgnsNode::open(path))),
                             [](const CgnsNode& zone) { return is_unstructured(zone); });
}

std::vector<mesh::Unstructured> read_unstructured(const std::string& path,
                                                  const std::vector<Condition>& conditions) {
  const CgnsNode root = CgnsNode::open(path), base = grid_base(root);
  std::vector<mesh::Unstructured> zones;
  for (const CgnsNode& zone : zones_of(base)) zones.push_back(read_zone(base, zone, conditions));
  return zones;
}

}  // namespace inlay::io
