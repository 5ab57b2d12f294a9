// Reads the zones of a CGNS file.
#include <map>

#include <fmt/format.h>

#include <inlay/io/cgns_file.hpp>
#include <inlay/io/cgns_layout.hpp>
#include <inlay/io/file_grid.hpp>

namespace inlay::io {

using namespace mesh;

namespace {

/// A zero-based index from `dim` of the file's numbers.
Index index_at(const std::vector<int>& numbers, std::size_t first, int dim) {
  Index at;
  for (int a = 0; a < dim; ++a) at[a] = numbers[first + a] - 1;
  return at;
}

NodeRange read_range(const CgnsNode& node, int dim) {
  const auto numbers = node.integers(2 * dim);
  return {index_at(numbers, 0, dim), index_at(numbers, dim, dim)};
}

/// A list of points that fills a rectangle, or that is its two corners.
NodeRange read_list(const CgnsNode& node, int dim) {
  const auto numbers = node.integers();
  if (numbers.empty() || numbers.size() % dim != 0) node.refuse("is not a list of indices");
  NodeRange range{index_at(numbers, 0, dim), index_at(numbers, 0, dim)};
  std::set<Index> listed;
  for (std::size_t n = 0; n < numbers.size(); n += dim) {
    const Index at = index_at(numbers, n, dim);
    listed.insert(at);
    for (int a = 0; a < dim; ++a) {
      range.first[a] = std::min(range.first[a], at[a]);
      range.last[a] = std::max(range.last[a], at[a]);
    }
  }
  double count = 1;
  for (int a = 0; a < dim; ++a) count *= 1.0 + range.last[a] - range.first[a];
  if (listed.size() > 2 && double(listed.size()) != count) {
    node.refuse("lists points that do not fill a rectangle; split it into ranges");
  }
  return range;
}

/// The nodes of a range that counts cell faces, or the cells beside them.
NodeRange nodes_around(NodeRange range, const std::string& location, const Index& nodes, int dim) {
  int normal = location.ends_with("FaceCenter") && location[0] != 'F' ? location[0] - 'I' : -1;
  const auto likelihood = [&](int a) {
    const int at = range.first[a];
    if (at != range.last[a]) return 0;
    if (at == nodes[a] - 1) return nodes[a] > 1 ? 4 : 0;
    return nodes[a] == 2 ? 1 : at == 0 ? 3 : at == nodes[a] - 2 ? 2 : 0;
  };
  if (normal < 0 || normal >= dim) {
    normal = 0;
    for (int a = 1; a < dim; ++a) normal = likelihood(a) > likelihood(normal) ? a : normal;
  }
  for (int a = 0; a < dim; ++a) {
    if (range.first[a] > range.last[a]) std::swap(range.first[a], range.last[a]);
    if (a != normal && nodes[a] > 1) ++range.last[a];
    if (a == normal && range.first[a] > 0 && range.first[a] == nodes[a] - 2) range.first[a] = ++range.last[a];
  }
  return range;
}

using Families = std::map<std::string, BoundaryType>;

Families read_families(const CgnsNode& base) {
  Families families;
  for (const CgnsNode& family : base.labelled("Family_t")) {
    for (const CgnsNode& condition : family.labelled("FamilyBC_t")) {
      families[family.name()] = boundary_type(condition, family);
    }
  }
  return families;
}

FileBoundary read_boundary(const CgnsNode& node, const Families& families, const Zone& zone, int dim) {
  const std::string family = last_name(node.text_of("FamilyName_t"));
  BoundaryType type = boundary_type(node, node);
  if (!type.kind && families.contains(family)) type = families.at(family);
  if (const auto stated = node.child("InlayKind")) {
    const auto kind = boundary_kind(stated->text());
    if (!kind) stated->refuse("is not a kind of boundary");
    type = {kind == type.kind ? "" : type.name, kind};
  }
  const auto ranges = node.labelled("IndexRange_t");
  NodeRange range = ranges.empty() ? read_list(required(node, "PointList"), dim) : read_range(ranges[0], dim);
  const std::string location = node.text_of("GridLocation_t", "Vertex");
  if (location != "Vertex") range = nodes_around(range, location, zone.nodes.hi, dim);
  return {node.name(), family, type.name, type.kind, range};
}

Zone read_coordinates(const CgnsNode& node, int dim, const std::string& path) {
  if (node.text_of("ZoneType_t", "Structured") != "Structured") {
    node.refuse("is not a structured zone, and others can only be assembled");
  }
  const auto sizes = node.integers();
  if (sizes.size() < dim) node.refuse("does not give its size");
  const Box nodes{{}, index_at(sizes, 0, dim) + Index(1, 1, 1)};
  const CgnsNode coordinates = coordinates_of(node);
  std::optional<Zone> zone;
  int found = 0;
  for (int a = 0; a < 3; ++a) {
    const auto array = coordinates.child(std::string("Coordinate") + "XYZ"[a]);
    if (!array) continue;
    const Box stored = array_box(coordinates, *array, nodes, dim);
    const std::vector<double> values = array->reals();
    if (!zone) zone = make_zone(node.name(), nodes.hi, path);
    for (const Index at : nodes) zone->points[nodes.offset(at)][a] = values[stored.offset(at)];
    ++found;
  }
  if (found < (std::ranges::min(nodes.hi) > 1 ? 3 : 2)) {
    coordinates.refuse("lacks one of CoordinateX, CoordinateY and CoordinateZ");
  }
  return std::move(*zone);
}

void read_connections(const CgnsNode& parent, const std::map<std::string, int>& numbers, int dim, Zone& zone,
                      const Notify& note) {
  for (const CgnsNode& node : parent.labelled("GridConnectivity1to1_t")) {
    const std::string donor = last_name(node.text());
    if (!numbers.contains(donor)) {
      note(fmt::format("{}: leads to the zone \"{}\", which is not in the file, and is left out.",
                       node.place(), donor));
      continue;
    }
    Index turn(1, 2, 3);
    if (const auto transform = node.child("Transform"))
      std::ranges::copy(transform->integers(dim), turn.begin());
    zone.connections.push_back({node.name(), numbers.at(donor), read_range(required(node, "PointRange"), dim),
                                read_range(required(node, "PointRangeDonor"), dim), turn});
  }
  for (const CgnsNode& node : parent.labelled("GridConnectivity_t")) {
    if (node.text_of("GridConnectivityType_t", "Overset") == "Overset") zone.has_donors = true;
  }
}

std::optional<Patch> read_patch(const CgnsNode& zone) {
  const auto own = zone.child("Inlay");
  const auto node = own ? own->child("Patch") : std::nullopt;
  if (!node) return std::nullopt;
  const auto n = node->integers(8);
  return Patch{n[0], n[1], {{n[2], n[3], n[4]}, {n[5], n[6], n[7]}}};
}

Coupling read_coupling(const CgnsNode& base) {
  const auto own = base.child("Inlay");
  const auto coupling = own ? own->child("Coupling") : std::nullopt;
  return coupling && coupling->text() == "interpolated" ? Coupling::interpolated : Coupling::conservative;
}

}  // namespace

FileGrid read_cgns_zones(const std::string& path, const Notify& note, bool skip_unstructured) {
  const CgnsNode root = CgnsNode::open(path), base = grid_base(root);
  note_other_bases(root, base, note);
  FileGrid file{path, base.integers()[0], {}, read_coupling(base)};
  if (file.dim != 2 && file.dim != 3) base.refuse(fmt::format("has cells of dimension {}", file.dim));
  const Families families = read_families(base);
  std::vector<CgnsNode> nodes = zones_of(base);
  if (skip_unstructured) std::erase_if(nodes, is_unstructured_zone);
  if (nodes.empty()) base.refuse("has no structured zone");
  std::map<std::string, int> numbers;
  for (int n = 0; n < nodes.size(); ++n) numbers[nodes[n].name()] = n;
  for (const CgnsNode& node : nodes) {
    Zone zone = read_coordinates(node, file.dim, path);
    zone.patch = read_patch(node);
    for (const CgnsNode& part : node.children()) {
      if (!part.broken_link().empty()) {
        note(fmt::format("{}: links to {}, which cannot be opened.", part.place(), part.broken_link()));
      } else if (part.label() == "ZoneGridConnectivity_t") {
        read_connections(part, numbers, file.dim, zone, note);
      } else if (part.label() == "ZoneBC_t") {
        for (const CgnsNode& condition : part.labelled("BC_t")) {
          zone.boundaries.push_back(read_boundary(condition, families, zone, file.dim));
        }
      }
    }
    file.zones.push_back(std::move(zone));
  }
  return file;
}

}  // namespace inlay::io
