#include <map>

#include <fmt/format.h>

#include <inlay/io/atomic_file.hpp>
#include <inlay/io/cgns_file.hpp>
#include <inlay/mesh/error.hpp>

#include "cgns/cgns_facts.hpp"
#include "cgns/cgns_node.hpp"
#include "cgns/donor_cells.hpp"
#include "file_grid.hpp"
#include "inference/boundary_types.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// A 2D grid as one layer of right-handed cells, if its file had a single plane of nodes.
Grid extruded(Grid grid) {
  grid.form = {3, grid.form.span_axis, {grid.form.span[0], grid.form.span[0] + 1}, grid.form.facts};
  const bool span_runs_backwards = to_file_frame(grid, {0, 0, 1})[grid.form.span_axis] < 0;
  for (Block& block : grid.blocks) {
    BlockForm& form = block.form;
    const bool odd = (form.axis[0] + 1) % 3 != form.axis[1];
    form.reversed[2] = (odd != span_runs_backwards) != (form.reversed[0] != form.reversed[1]);
  }
  return grid;
}

/// The file's own type, unless that contradicts the kind.
std::string type_for(const FileBoundary& boundary, bool is_span, bool adflow) {
  const bool valid = is_cgns_type(boundary.type);
  if (!boundary.kind) return valid ? boundary.type : "UserDefined";
  if (boundary.kind == BoundaryKind::wall && boundary.data.temperature) return "BCWallViscousIsothermal";
  const auto implied = kind_of_cgns_type(boundary.type);
  const bool keep = !adflow && valid &&
                    (is_span || !implied || implied == boundary.kind ||
                     (is_vague_type(boundary.type) && boundary.kind == BoundaryKind::farfield));
  return keep ? boundary.type : std::string(cgns_type_of(*boundary.kind));
}

class Writer {
 public:
  Writer(const Grid& grid, const Contents& contents, const CgnsOptions& options)
      : grid_(grid),
        roots_(grid, false),
        contents_(contents),
        adflow_(options.adflow),
        dim_(grid.dim == 2 ? grid.form.file_dim : 3),
        arrays_(file_arrays(grid, contents.fields)) {
    const bool planar = dim_ == 2 && grid.form.span_axis == 2 && grid.form.span[0] == 0;
    coordinates_ = planar ? 2 : 3;
    if (planar) std::erase_if(arrays_, [](const FileArray& array) { return array.field == nullptr; });
    NodeNames names;
    names.take("Inlay");
    for (const Block& block : grid.blocks) zone_names_.push_back(names.take(block.name));
  }

  /// A generous bound on the size of the file.
  std::int64_t expected_bytes() const {
    std::int64_t bytes = 65536 + std::ssize(contents_.text);
    for (const Block& block : grid_.blocks) {
      const std::size_t nodes =
          24 + arrays_.size() + 16 * (block.boundaries.size() + block.connections.size());
      bytes += 2048 * nodes + 24 * block.nodes.size() * (grid_.dim == 2 ? span_planes(grid_) : 1) +
               (8 * arrays_.size() + 16) * block.cells.size();
    }
    return bytes + (contents_.overset != nullptr ? 48 * contents_.overset->receivers.size() : 0);
  }

  void write(const NewCgnsNode& root) {
    const NewCgnsNode base = root.add("Base", "CGNSBase_t", std::vector{dim_, coordinates_});
    for (int b = 0; b < grid_.blocks.size(); ++b) write_zone(base, b);
    if (!adflow_) write_families(base);
    base.add(fitting(grid_.form.facts.kept));
    const NewCgnsNode own = base.add("Inlay", "UserDefinedData_t");
    own.add("Format", "DataArray_t", std::vector{contents_.format > 0 ? contents_.format : cgns_format});
    own.add("Coupling", "Descriptor_t",
            grid_.coupling == Coupling::conservative ? "conservative" : "interpolated");
    if (!contents_.text.empty()) own.add("Text", "Descriptor_t", contents_.text);
  }

 private:
  /// A run of ours solves its own equations.
  FileNodes fitting(FileNodes kept) const {
    if (!contents_.text.empty())
      std::erase_if(kept, [](const FileNode& node) { return node.label == "FlowEquationSet_t"; });
    return kept;
  }

  std::vector<int> first_dims(const Index& at) const { return {at.begin(), at.begin() + dim_}; }

  void append(std::vector<int>& list, const Index& at) const {
    for (int a = 0; a < dim_; ++a) list.push_back(at[a] + 1);
  }

  void write_range(const NewCgnsNode& parent, const char* name, const NodeRange& range) const {
    std::vector<int> numbers;
    append(numbers, range.first);
    append(numbers, range.last);
    parent.add(name, "IndexRange_t", numbers, {dim_, 2});
  }

  void write_list(const NewCgnsNode& parent, const char* name, const std::vector<int>& list) const {
    parent.add(name, "IndexArray_t", list, {dim_, int(list.size()) / dim_});
  }

  void write_zone(const NewCgnsNode& base, int b) {
    const Zone zone = to_zone(grid_, b);
    std::vector<int> sizes = first_dims(zone.nodes.hi);
    for (int a = 0; a < dim_; ++a) sizes.push_back(zone.nodes.hi[a] - 1);
    sizes.resize(3 * dim_);
    const NewCgnsNode node = base.add(zone_names_[b], "Zone_t", sizes, {dim_, 3});
    node.add("ZoneType", "ZoneType_t", "Structured");
    const NewCgnsNode coordinates = node.add("GridCoordinates", "GridCoordinates_t");
    std::vector<double> values(zone.points.size());
    for (int a = 0; a < coordinates_; ++a) {
      std::ranges::transform(zone.points, values.begin(), [a](const Point& point) { return point[a]; });
      coordinates.add(std::string("Coordinate") + "XYZ"[a], "DataArray_t", values, first_dims(zone.nodes.hi))
          .add(zone.units);
    }
    node.add(fitting(zone.kept));
    if (!zone.boundaries.empty()) write_boundaries(node.add("ZoneBC", "ZoneBC_t"), zone, b);
    write_connectivity(node, zone, b);
    if (!arrays_.empty() || contents_.overset != nullptr) write_solution(node, b);
    const NewCgnsNode own = node.add("Inlay", "UserDefinedData_t");
    own.add("Number", "DataArray_t", std::vector{b});
    if (!zone.patch) return;
    const auto& [root, level, box] = *zone.patch;
    const Index& lag = zone.patch->lag;
    own.add("Patch", "DataArray_t",
            std::vector{root, level, box.lo[0], box.lo[1], box.lo[2], box.hi[0], box.hi[1], box.hi[2]});
    if (lag != Index()) own.add("Lag", "DataArray_t", std::vector{lag[0], lag[1], lag[2]});
  }

  void write_boundaries(const NewCgnsNode& parent, const Zone& zone, int b) {
    const std::size_t in_plane = grid_.blocks[b].boundaries.size() + grid_.blocks[b].unknown.size();
    NodeNames names;
    for (std::size_t n = 0; n < zone.boundaries.size(); ++n) {
      const FileBoundary& boundary = zone.boundaries[n];
      const std::string type = type_for(boundary, n >= in_plane, adflow_);
      const std::string kind(boundary.kind ? name_of(*boundary.kind) : "boundary");
      const NewCgnsNode node =
          parent.add(names.take(boundary.name.empty() ? kind : boundary.name), "BC_t", type);
      write_range(node, "PointRange", boundary.range);
      node.add(boundary.kept.empty() ? data_sets_for(boundary.data, type) : boundary.kept);
      const std::string family = boundary.family.empty() && adflow_ ? kind : boundary.family;
      if (!family.empty()) {
        node.add("FamilyName", "FamilyName_t", NodeNames::valid(family));
        families_[NodeNames::valid(family)].insert(type);
      }
      if (boundary.kind == BoundaryKind::overset && type == "UserDefined") {
        node.add("BCOverset", "UserDefinedData_t");
      } else if (boundary.kind && n < in_plane &&
                 (kind_of_cgns_type(type) != boundary.kind ||
                  (is_vague_type(type) && type != boundary.type))) {
        node.add("InlayKind", "Descriptor_t", kind);
      }
    }
  }

  void write_families(const NewCgnsNode& base) const {
    for (const auto& [name, types] : families_) {
      if (name == "Inlay" || std::ranges::count(zone_names_, name) > 0) continue;
      const NewCgnsNode family = base.add(name, "Family_t");
      if (types.size() == 1) family.add("FamilyBC", "FamilyBC_t", *types.begin());
    }
  }

  struct Donors {
    std::vector<int> receivers, cells;
    std::vector<double> fractions;
  };

  /// The receivers of a block, by donor block.
  std::map<int, Donors> donors_of(int b) const {
    std::map<int, Donors> donors;
    const auto& all = contents_.overset->receivers;
    for (const Receiver& receiver :
         std::ranges::equal_range(all, b, {}, [](const Receiver& r) { return r.cell.block; })) {
      const DonorCell donor = donor_cell(roots_, receiver);
      const Transform to_file = file_indices(grid_, donor.cell.block);
      Point fraction{0.5, 0.5, 0.5};
      for (int a = 0; a < grid_.dim; ++a)
        fraction[to_file.axis[a]] = to_file.sign[a] > 0 ? donor.fraction[a] : 1 - donor.fraction[a];
      Donors& list = donors[donor.cell.block];
      append(list.receivers, file_indices(grid_, b).cell(receiver.cell.at));
      append(list.cells, to_file.cell(donor.cell.at));
      for (int a = 0; a < dim_; ++a) list.fractions.push_back(fraction[a]);
    }
    return donors;
  }

  std::vector<int> holes_of(int b) const {
    const Transform to_file = file_indices(grid_, b);
    std::vector<int> holes;
    for (const Index at : grid_.blocks[b].cells) {
      const Status status = contents_.overset->status[{b, at}];
      if (status != Status::compute && status != Status::interpolated) append(holes, to_file.cell(at));
    }
    return holes;
  }

  void write_connectivity(const NewCgnsNode& parent, const Zone& zone, int b) const {
    const bool overset = contents_.overset != nullptr && !adflow_;
    const auto donors = overset ? donors_of(b) : std::map<int, Donors>{};
    const auto holes = overset ? holes_of(b) : std::vector<int>{};
    if (zone.connections.empty() && donors.empty() && holes.empty() && zone.joints.empty()) return;
    const NewCgnsNode all = parent.add("ZoneGridConnectivity", "ZoneGridConnectivity_t");
    NodeNames names;
    for (const FileNode& joint : zone.joints) names.take(joint.name);
    all.add(zone.joints);
    for (const FileConnection& connection : zone.connections) {
      const NewCgnsNode node = all.add(names.take(connection.name.empty() ? "connection" : connection.name),
                                       "GridConnectivity1to1_t", zone_names_[connection.donor]);
      node.add("Transform", "\"int[IndexDimension]\"", first_dims(connection.turn));
      write_range(node, "PointRange", connection.range);
      write_range(node, "PointRangeDonor", connection.donor_range);
      node.add(connection.kept);
    }
    for (const auto& [donor, list] : donors) {
      const NewCgnsNode node =
          all.add(names.take("from " + zone_names_[donor]), "GridConnectivity_t", zone_names_[donor]);
      node.add("GridConnectivityType", "GridConnectivityType_t", "Overset");
      node.add("GridLocation", "GridLocation_t", "CellCenter");
      write_list(node, "PointList", list.receivers);
      write_list(node, "CellListDonor", list.cells);
      node.add("InterpolantsDonor", "DataArray_t", list.fractions, {dim_, int(list.cells.size()) / dim_});
    }
    if (holes.empty()) return;
    const NewCgnsNode node = all.add(names.take("holes"), "OversetHoles_t");
    node.add("GridLocation", "GridLocation_t", "CellCenter");
    write_list(node, "PointList", holes);
  }

  void write_solution(const NewCgnsNode& zone, int b) const {
    const NewCgnsNode node = zone.add("FlowSolution", "FlowSolution_t");
    node.add("GridLocation", "GridLocation_t", "CellCenter");
    // Without this, our scaled fields would take the class of the base.
    if (!contents_.text.empty()) node.add("DataClass", "DataClass_t", "NormalizedByUnknownDimensional");
    const std::vector<int> shape = first_dims(file_cells(grid_, b).hi);
    for (const FileArray& array : arrays_) {
      node.add(array.name, "DataArray_t", in_file_order<double>(grid_, b, array.field, array.component),
               shape);
    }
    if (contents_.overset == nullptr) return;
    node.add("Iblank", "DataArray_t", in_file_order<int>(grid_, b, &contents_.overset->status), shape);
  }

  const Grid& grid_;
  Hierarchy roots_;
  const Contents& contents_;
  bool adflow_;
  int dim_, coordinates_ = 3;
  std::vector<FileArray> arrays_;
  std::vector<std::string> zone_names_;
  std::map<std::string, std::set<std::string>> families_;  // The types that each has.
};

}  // namespace

void write_cgns(const std::string& path, const Grid& grid, const Contents& contents,
                const CgnsOptions& options) {
  if (grid.dim == 2 && span_planes(grid) == 1) {
    if (options.adflow) return write_cgns(path, extruded(grid), contents, options);
    // A 3D zone with one plane of nodes has no cells in CGNS, so the standard's own 2D form stands in.
    if (grid.form.file_dim == 3) {
      Grid planar = grid;
      planar.form.file_dim = 2;
      for (Block& block : planar.blocks) {
        Index& axis = block.form.axis;
        axis = axis[0] < axis[1] ? Index(0, 1, 2) : Index(1, 0, 2);
      }
      return write_cgns(path, planar, contents, options);
    }
  }
  Writer writer(grid, contents, options);
  const auto write = [&](const std::string& temporary) {
    NewCgnsNode root = NewCgnsNode::create(temporary, options.adf, path);
    writer.write(root);
    root.close();
  };
  replace_atomically(path, write, writer.expected_bytes());
}

}  // namespace inlay::io
