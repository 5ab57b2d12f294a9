// Reads the zones of a CGNS file.
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/io/cgns_file.hpp>

#include "cgns/cgns_facts.hpp"
#include "cgns/cgns_layout.hpp"
#include "file_grid.hpp"
#include "inference/periods.hpp"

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

/// The rectangle that a list of points fills, or whose two corners it is.
std::optional<NodeRange> listed_range(const CgnsNode& node, int dim) {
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
  return listed.size() <= 2 || double(listed.size()) == count ? std::optional(range) : std::nullopt;
}

NodeRange read_list(const CgnsNode& node, int dim) {
  if (node.shape().empty() || std::ranges::count(node.shape(), 0) > 0) return {};  // It covers no face.
  const auto range = listed_range(node, dim);
  if (!range) node.refuse("lists points that do not fill a rectangle; split it into ranges");
  return *range;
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

struct Family {
  BoundaryType type;
  CgnsNode condition;
  Units units;
};
using Families = std::map<std::string, Family>;

void read_families(const CgnsNode& base, Families& families, FileFacts& facts) {
  for (const CgnsNode& family : base.labelled("Family_t")) {
    const Units units = Units().within(base).within(family);
    read_facts(family, units, facts);
    for (const CgnsNode& condition : family.labelled("FamilyBC_t")) {
      families.insert_or_assign(family.name(), Family{boundary_type(condition, family), condition, units});
    }
  }
}

FileBoundary read_boundary(const CgnsNode& node, const Families& families, const Zone& zone,
                           const Units& units, FileGrid& file) {
  const int dim = file.dim;
  const std::string family = last_name(node.text_of("FamilyName_t"));
  BoundaryType type = boundary_type(node, node);
  if (!type.kind && families.contains(family)) type = families.at(family).type;
  if (const auto stated = node.child("InlayKind")) {
    const auto kind = boundary_kind(stated->text());
    if (!kind) stated->refuse("is not a kind of boundary");
    type = {kind == type.kind ? "" : type.name, kind};
  }
  const auto ranges = node.labelled("IndexRange_t");
  NodeRange range = ranges.empty() ? read_list(required(node, "PointList"), dim) : read_range(ranges[0], dim);
  const std::string location = node.text_of("GridLocation_t", "Vertex");
  const bool is_empty = std::ranges::min(range.first) < 0 && std::ranges::min(range.last) < 0;  // As 0 to -1.
  if (location != "Vertex") range = nodes_around(range, location, zone.nodes.hi, dim);
  FileBoundary boundary{node.name(), family, type.name, type.kind, is_empty ? NodeRange{} : range};
  if (type.name == "BCAxisymmetricWedge")
    file.facts.unsupported.push_back(node.place() + ": bounds a wedge, and axisymmetry is not supported.");
  read_facts(node, units, file.facts);
  read_boundary_data(node, units.within(node), boundary, file.facts);
  if (const auto own = families.find(family); own != families.end() && boundary.kept.empty())
    read_boundary_data(own->second.condition, own->second.units, boundary, file.facts);
  return boundary;
}

struct Coordinate {
  int axis = 0;
  CgnsNode array;
  Box stored;  // With the rind.
};

std::vector<Point> read_points(const std::vector<Coordinate>& coordinates, const Box& nodes) {
  std::vector<Point> points;
  for (const auto& [axis, array, stored] : coordinates) {
    const bool in_part = nodes != stored && array.has_parts();
    const Box held = in_part ? nodes : stored;
    const std::vector<double> values =
        converted_reals(array, in_part ? std::optional(moved(nodes, Index() - stored.lo)) : std::nullopt);
    points.resize(nodes.size());
    for (auto point = points.begin(); const Index at : nodes) (*point++)[axis] = values[held.offset(at)];
  }
  return points;
}

Zone read_coordinates(const CgnsNode& node, int dim, const std::string& path, Units& units) {
  if (node.text_of("ZoneType_t", "Structured") != "Structured") {
    node.refuse("is not a structured zone, and others can only be assembled");
  }
  const auto sizes = node.integers();
  if (sizes.size() < dim) node.refuse("does not give its size");
  const Box nodes{{}, index_at(sizes, 0, dim) + Index(1, 1, 1)};
  const CgnsNode coordinates = coordinates_of(node);
  std::vector<Coordinate> found;
  for (int a = 0; a < 3; ++a) {
    if (const auto array = coordinates.child(std::string("Coordinate") + "XYZ"[a]))
      found.push_back({a, *array, array_box(coordinates, *array, nodes, dim)});
  }
  if (found.size() < (std::ranges::min(nodes.hi) > 1 ? 3 : 2)) {
    coordinates.refuse("lacks one of CoordinateX, CoordinateY and CoordinateZ");
  }
  Zone zone = bare_zone(node.name(), nodes.hi, path);
  units = units.within(coordinates).within(found[0].array);
  zone.units = units.nodes();
  if (std::ranges::all_of(found, &CgnsNode::has_parts, &Coordinate::array)) {
    zone.read_points = [found](const Box& part) { return read_points(found, part); };
  } else {
    zone.points = read_points(found, nodes);
  }
  return zone;
}

/// The zones' numbers, by "base/zone".
using Numbers = std::map<std::string, int>;

std::optional<int> find_donor(const std::string& name, const CgnsNode& base, const Numbers& numbers) {
  for (const std::string& path :
       {name.substr(name.starts_with('/') ? 1 : 0), base.name() + '/' + last_name(name)}) {
    if (numbers.contains(path)) return numbers.at(path);
  }
  for (const auto& [path, number] : numbers) {
    if (last_name(path) == last_name(name)) return number;
  }
  return std::nullopt;
}

/// A general connection whose nodes match, if they form a rectangle on both sides.
std::optional<FileConnection> as_one_to_one(const CgnsNode& node, int donor, int dim) {
  const auto own = node.child("PointList"), range = node.child("PointRange"),
             other = node.child("PointListDonor");
  if (node.text_of("GridConnectivityType_t") != "Abutting1to1" || !other || (!own && !range) ||
      node.text_of("GridLocation_t", "Vertex") != "Vertex") {
    return std::nullopt;
  }
  if ((own && !listed_range(*own, dim)) || !listed_range(*other, dim)) return std::nullopt;
  // The first points of the lists belong together, which tells how periodic sides are turned.
  const auto from_first = [&](const CgnsNode& list) {
    NodeRange box = read_list(list, dim);
    const Index first = index_at(list.integers(), 0, dim);
    for (int a = 0; a < dim; ++a) {
      if (first[a] == box.last[a]) std::swap(box.first[a], box.last[a]);
    }
    return box;
  };
  return FileConnection{node.name(), donor, own ? from_first(*own) : read_range(*range, dim),
                        from_first(*other)};
}

void read_connections(const CgnsNode& parent, const CgnsNode& base, const Numbers& numbers, Zone& zone,
                      FileGrid& file, const Notify& note) {
  const int dim = file.dim;
  for (const CgnsNode& node : parent.children()) {
    const bool general = node.label() == "GridConnectivity_t";
    if (!general && node.label() != "GridConnectivity1to1_t") continue;
    if (general && node.text_of("GridConnectivityType_t", "Overset") == "Overset") {
      zone.has_donors = true;
      continue;
    }
    const auto donor = find_donor(node.text(), base, numbers);
    if (!donor) {
      note(fmt::format("{}: leads to the zone \"{}\", which is not in the file, and is left out.",
                       node.place(), last_name(node.text())));
      continue;
    }
    FileNodes properties = read_connection_properties(node, file.facts);
    if (!general) {
      Index turn(1, 2, 3);
      if (const auto transform = node.child("Transform"))
        std::ranges::copy(transform->integers(dim), turn.begin());
      zone.connections.push_back({node.name(), *donor, read_range(required(node, "PointRange"), dim),
                                  read_range(required(node, "PointRangeDonor"), dim), turn,
                                  std::move(properties)});
    } else if (auto matching = as_one_to_one(node, *donor, dim)) {
      matching->kept = std::move(properties);
      zone.connections.push_back(std::move(*matching));
    } else if (node.text_of("GridConnectivityType_t") != "Abutting1to1" || !properties.empty()) {
      // Faces that match as they lie are left to be connected by their geometry.
      zone.joints.push_back(node.copy());
      file.facts.unsupported.push_back(
          fmt::format("{}: is a {} connection, which is not supported.", node.place(),
                      is_periodic(properties) ? "mismatched periodic" : "mismatched"));
    }
  }
}

std::optional<Patch> read_patch(const CgnsNode& zone) {
  const auto own = zone.child("Inlay");
  const auto node = own ? own->child("Patch") : std::nullopt;
  if (!node) return std::nullopt;
  const auto n = node->integers(8);
  Patch patch{n[0], n[1], {{n[2], n[3], n[4]}, {n[5], n[6], n[7]}}};
  if (const auto lag = own->child("Lag")) std::ranges::copy(lag->integers(3), patch.lag.begin());
  return patch;
}

Coupling read_coupling(const CgnsNode& base) {
  const auto own = base.child("Inlay");
  const auto coupling = own ? own->child("Coupling") : std::nullopt;
  return coupling && coupling->text() == "interpolated" ? Coupling::interpolated : Coupling::conservative;
}

/// Returns the unit of its lengths.
std::string read_zone(const CgnsNode& node, const CgnsNode& base, const Families& families,
                      const Numbers& numbers, FileGrid& file, const Notify& note) {
  const Units units = Units().within(base).within(node);
  Units of_coordinates = units;
  Zone zone = read_coordinates(node, file.dim, file.source, of_coordinates);
  zone.patch = read_patch(node);
  zone.kept = read_facts(node, units, file.facts);
  for (const CgnsNode& part : node.children()) {
    if (!part.broken_link().empty()) {
      note(fmt::format("{}: links to {}, which cannot be opened.", part.place(), part.broken_link()));
    } else if (part.label() == "ZoneGridConnectivity_t") {
      read_connections(part, base, numbers, zone, file, note);
    } else if (part.label() == "ZoneBC_t") {
      for (const CgnsNode& condition : part.labelled("BC_t"))
        zone.boundaries.push_back(read_boundary(condition, families, zone, units.within(part), file));
    }
  }
  file.zones.push_back(std::move(zone));
  return of_coordinates.length();
}

}  // namespace

FileGrid read_cgns_zones(const std::string& path, const Notify& note, bool skip_unstructured) {
  const CgnsNode root = CgnsNode::open(path);
  const std::vector<CgnsNode> bases = grid_bases(root);
  FileGrid file{path, bases[0].integers()[0], {}, read_coupling(bases[0])};
  if (file.dim != 2 && file.dim != 3) bases[0].refuse(fmt::format("has cells of dimension {}", file.dim));
  for (const CgnsNode& other : root.labelled("CGNSBase_t")) {
    if (!other.labelled("Zone_t").empty() && std::ranges::count(bases, other.name(), &CgnsNode::name) == 0)
      note(fmt::format("{}: holds no volume cells, and is left out.", other.place()));
  }
  Families families;
  Numbers numbers;
  std::vector<std::vector<CgnsNode>> zones;
  for (const CgnsNode& base : bases) {
    read_families(base, families, file.facts);
    zones.push_back(zones_of(base));
    if (skip_unstructured) std::erase_if(zones.back(), is_unstructured_zone);
    for (const CgnsNode& zone : zones.back())
      numbers.emplace(base.name() + '/' + zone.name(), int(numbers.size()));
  }
  if (numbers.empty()) bases[0].refuse("has no structured zone");
  std::set<std::string> names, lengths;
  for (int n = 0; n < bases.size(); ++n) {
    read_families(bases[n], families, file.facts);  // A base's own families come first.
    FileNodes kept = read_facts(bases[n], Units().within(bases[n]), file.facts);
    if (n == 0) file.facts.kept = std::move(kept);
    for (const CgnsNode& zone : zones[n]) {
      lengths.insert(read_zone(zone, bases[n], families, numbers, file, note));
      while (!names.insert(file.zones.back().name).second)
        file.zones.back().name += fmt::format(".{}", n + 1);
    }
  }
  if (lengths.erase(""); lengths.size() > 1) {
    file.facts.unsupported.push_back(
        fmt::format("{}: its zones have different units of length ({}). Scale them to one.", path,
                    fmt::join(lengths, ", ")));
  }
  return file;
}

}  // namespace inlay::io
