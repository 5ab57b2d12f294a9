#include <algorithm>
#include <map>
#include <set>

#include <inlay/io/atomic_file.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/io/cgns_unstructured.hpp>

#include "cgns/cgns_layout.hpp"
#include "inference/boundary_types.hpp"

namespace inlay::io {
namespace {

using mesh::ElementOverset;
using mesh::Status;
using mesh::Unstructured;

/// Returns its range of elements, which follows `last`.
std::vector<int> write_section(const NewCgnsNode& zone, const std::string& name,
                               const mesh::Elements& elements, int last) {
  const NewCgnsNode section =
      zone.add(name, "Elements_t", std::vector{element_types[int(elements.shape)], 0});
  std::vector<int> range{last + 1, last + elements.count()}, nodes = elements.nodes;
  for (int& node : nodes) ++node;
  section.add("ElementRange", "IndexRange_t", range);
  section.add("ElementConnectivity", "DataArray_t", nodes);
  return range;
}

void write_elements(const NewCgnsNode& zone, const Unstructured& grid, std::set<std::string>& families) {
  int sections = 0, last = 0;
  const auto write = [&](const char* stem, const mesh::Elements& elements) {
    auto range = write_section(zone, stem + std::to_string(++sections), elements, last);
    last = range[1];
    return range;
  };
  for (const mesh::Elements& elements : grid.cells) {
    if (elements.count() > 0) write("Cells", elements);
  }
  const NewCgnsNode conditions = zone.add("ZoneBC", "ZoneBC_t");
  NodeNames names;
  for (const auto& [kind, family, faces] : grid.boundaries) {
    if (faces.count() == 0) continue;
    const std::string name = family.empty() ? std::string(name_of(kind)) : family;
    const NewCgnsNode node = conditions.add(names.take(name), "BC_t", cgns_type_of(kind));
    node.add("GridLocation", "GridLocation_t", grid.dim == 3 ? "FaceCenter" : "EdgeCenter");
    node.add("PointRange", "IndexRange_t", write("Faces", faces), {1, 2});
    node.add("FamilyName", "FamilyName_t", *families.insert(NodeNames::valid(name)).first);
    if (kind == mesh::BoundaryKind::overset) node.add("BCOverset", "UserDefinedData_t");
  }
}

void write_points(const NewCgnsNode& parent, const ElementOverset& overset, const std::vector<int>& points) {
  parent.add("GridLocation", "GridLocation_t", overset.at_nodes ? "Vertex" : "CellCenter");
  parent.add("PointList", "IndexArray_t", points, {1, int(points.size())});
}

/// The standard has no form for a cloud of donors, so they go beside its lists of receivers and their cells.
void write_donors(const NewCgnsNode& parent, int grid, const ElementOverset& overset,
                  std::span<const std::string> zones) {
  struct Donors {
    std::vector<int> receivers, cells, counts, points;
    std::vector<double> weights;
  };
  std::map<int, Donors> all;
  for (const auto& term : std::ranges::equal_range(overset.terms, grid, {}, &ElementOverset::Term::grid)) {
    Donors& donors = all[term.donor_grid];
    if (donors.receivers.empty() || donors.receivers.back() != term.point + 1) {
      donors.receivers.push_back(term.point + 1);
      donors.cells.push_back(term.donor_cell + 1);
      donors.counts.push_back(0);
    }
    ++donors.counts.back();
    donors.points.push_back(term.donor + 1);
    donors.weights.push_back(term.weight);
  }
  NodeNames names;
  for (const auto& [from, donors] : all) {
    const NewCgnsNode node = parent.add(names.take("from " + zones[from]), "GridConnectivity_t", zones[from]);
    node.add("GridConnectivityType", "GridConnectivityType_t", "Overset");
    write_points(node, overset, donors.receivers);
    node.add("CellListDonor", "IndexArray_t", donors.cells, {1, int(donors.cells.size())});
    const NewCgnsNode own = node.add("Inlay", "UserDefinedData_t");
    own.add("DonorCounts", "DataArray_t", donors.counts);
    own.add("Donors", "DataArray_t", donors.points);
    own.add("Weights", "DataArray_t", donors.weights);
  }
}

void write_assembly(const NewCgnsNode& zone, int grid, const ElementOverset& overset,
                    std::span<const std::string> zones) {
  std::vector<int> iblank, holes;
  for (const Status status : overset.status[grid]) {
    iblank.push_back(int(status));
    if (status != Status::compute && status != Status::interpolated) holes.push_back(int(iblank.size()));
  }
  const NewCgnsNode solution = zone.add("FlowSolution", "FlowSolution_t");
  solution.add("GridLocation", "GridLocation_t", overset.at_nodes ? "Vertex" : "CellCenter");
  solution.add("Iblank", "DataArray_t", iblank);
  const NewCgnsNode connectivity = zone.add("ZoneGridConnectivity", "ZoneGridConnectivity_t");
  write_donors(connectivity, grid, overset, zones);
  if (!holes.empty()) write_points(connectivity.add("holes", "OversetHoles_t"), overset, holes);
}

void write_base(const NewCgnsNode& root, std::span<const Unstructured> grids, const ElementOverset& overset) {
  const int dim = grids.front().dim;
  const NewCgnsNode base = root.add("Base", "CGNSBase_t", std::vector{dim, dim});
  base.add("Inlay", "UserDefinedData_t").add("Format", "DataArray_t", std::vector{cgns_format});
  NodeNames names;
  names.take("Inlay");
  std::vector<std::string> zones;
  for (const Unstructured& grid : grids) zones.push_back(names.take(grid.name));
  std::set<std::string> families;
  for (int g = 0; g < grids.size(); ++g) {
    const Unstructured& grid = grids[g];
    int cells = 0;
    for (const mesh::Elements& elements : grid.cells) cells += elements.count();
    const NewCgnsNode zone =
        base.add(zones[g], "Zone_t", std::vector{int(grid.points.size()), cells, 0}, {1, 3});
    zone.add("ZoneType", "ZoneType_t", "Unstructured");
    zone.add("Inlay", "UserDefinedData_t").add("Number", "DataArray_t", std::vector{g});
    const NewCgnsNode coordinates = zone.add("GridCoordinates", "GridCoordinates_t");
    std::vector<double> values(grid.points.size());
    for (int a = 0; a < dim; ++a) {
      std::ranges::transform(grid.points, values.begin(), [a](const mesh::Point& point) { return point[a]; });
      coordinates.add(std::string("Coordinate") + "XYZ"[a], "DataArray_t", values);
    }
    write_elements(zone, grid, families);
    write_assembly(zone, g, overset, zones);
  }
  for (const std::string& family : families) {
    if (family != "Inlay" && std::ranges::count(zones, family) == 0) base.add(family, "Family_t");
  }
}

}  // namespace

void write_unstructured(const std::string& path, std::span<const Unstructured> grids,
                        const ElementOverset& overset) {
  std::int64_t bytes = 65536 + 24 * std::ssize(overset.terms);
  for (const Unstructured& grid : grids) {
    bytes += 65536 + 16384 * std::ssize(grid.boundaries) + 32 * std::ssize(grid.points);
    for (const mesh::Elements& elements : grid.cells) bytes += 8 * std::ssize(elements.nodes);
  }
  const auto write = [&](const std::string& temporary) {
    NewCgnsNode root = NewCgnsNode::create(temporary, false, path);
    write_base(root, grids, overset);
    root.close();
  };
  replace_atomically(path, write, bytes);
}

}  // namespace inlay::io
