#include <map>

#include <fmt/format.h>

#include <inlay/io/cgns_file.hpp>
#include <inlay/io/distributed.hpp>
#include <inlay/io/shared_files.hpp>
#include <inlay/mesh/error.hpp>

#include "cgns/cgns_facts.hpp"
#include "cgns/cgns_node.hpp"
#include "cgns/overset_lists.hpp"
#include "file_grid.hpp"
#include "inference/boundary_types.hpp"
#include "ranks/slab_data.hpp"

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

/// A 3D zone with one plane of nodes has no cells in CGNS, so the standard's own 2D form stands in.
Grid with_two_indices(Grid grid) {
  grid.form.file_dim = 2;
  for (Block& block : grid.blocks) {
    Index& axis = block.form.axis;
    axis = axis[0] < axis[1] ? Index(0, 1, 2) : Index(1, 0, 2);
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

/// Lays out the tree on rank zero, with room for the large arrays. All ranks then fill those.
class Writer {
 public:
  /// Collective.
  Writer(const Territory& territory, const Grid& grid, const Contents& contents, bool adflow)
      : grid_(grid),
        contents_(contents),
        adflow_(adflow),
        dim_(grid.dim == 2 ? grid.form.file_dim : 3),
        arrays_(file_arrays(grid, contents.fields)),
        slabs_(territory, grid, Slabs::Order::file),
        lists_(slabs_, grid, adflow ? nullptr : contents.overset, dim_),
        places_(grid.blocks.size()) {
    const bool planar = dim_ == 2 && grid.form.span_axis == 2 && grid.form.span[0] == 0;
    coordinates_ = planar ? 2 : 3;
    if (planar) std::erase_if(arrays_, [](const FileArray& array) { return array.field == nullptr; });
    array_offsets_.resize(grid.blocks.size() * arrays_.size());
  }

  /// A generous bound on the size of the file.
  std::int64_t expected_bytes() {
    constexpr std::int64_t node_bytes = 2048;
    std::int64_t bytes = 65536 + std::ssize(contents_.text) + lists_.bytes();
    std::int64_t nodes = 6 * std::ssize(lists_.connections());
    for (int b = 0; b < grid_.blocks.size(); ++b) {
      const Block& block = grid_.blocks[b];
      nodes += 24 + std::ssize(arrays_) + 16 * (std::ssize(block.boundaries) + std::ssize(block.connections));
      bytes += 24 * file_nodes(grid_, b).size() + (8 * std::ssize(arrays_) + 4) * block.cells.size();
    }
    return bytes + node_bytes * nodes;
  }

  void lay_out(const NewCgnsNode& root) {
    NodeNames names;
    names.take("Inlay");
    for (const Block& block : grid_.blocks) zone_names_.push_back(names.take(block.name));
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

  /// Collective.
  void fill(const Put& put) {
    const Comm& comm = slabs_.territory().comm();
    comm.broadcast(places_);
    comm.broadcast(array_offsets_);
    comm.broadcast(lists_.connections());
    lists_.put_receivers(put);
    std::vector<double> values;
    for_each_slab(slabs_, grid_, arrays_, contents_.overset, [&](const Slab& slab, const SlabData& data) {
      const int b = slab.source.block;
      values.resize(data.points.size());
      for (int a = 0; a < coordinates_; ++a) {
        std::ranges::transform(data.points, values.begin(), [a](const Point& point) { return point[a]; });
        slab.nodes.store(put, places_[b].coordinates[a], values);
      }
      for (int a = 0; a < arrays_.size(); ++a) slab.cells.store(put, array_offset(b, a), data.values[a]);
      if (contents_.overset == nullptr) return;
      slab.cells.store(put, places_[b].iblank, data.iblank);
      lists_.put_holes(put, places_[b].holes, slab, data.iblank);
    });
  }

 private:
  /// The offsets in the file of a zone's arrays, apart from its fields.
  struct Places {
    std::array<std::int64_t, 3> coordinates{};
    std::int64_t iblank = 0, holes = 0;
  };

  std::int64_t& array_offset(int block, int array) { return array_offsets_[block * arrays_.size() + array]; }

  /// A run of ours solves its own equations.
  FileNodes fitting(FileNodes kept) const {
    if (!contents_.text.empty())
      std::erase_if(kept, [](const FileNode& node) { return node.label == "FlowEquationSet_t"; });
    return kept;
  }

  std::vector<int> first_dims(const Index& at) const { return {at.begin(), at.begin() + dim_}; }

  void write_range(const NewCgnsNode& parent, const char* name, const NodeRange& range) const {
    std::vector<int> numbers;
    for (const Index& end : {range.first, range.last}) {
      for (int a = 0; a < dim_; ++a) numbers.push_back(end[a] + 1);
    }
    parent.add(name, "IndexRange_t", numbers, {dim_, 2});
  }

  void write_zone(const NewCgnsNode& base, int b) {
    const Zone zone = zone_outline(grid_, b);
    std::vector<int> sizes = first_dims(zone.nodes.hi);
    for (int a = 0; a < dim_; ++a) sizes.push_back(zone.nodes.hi[a] - 1);
    sizes.resize(3 * dim_);
    const NewCgnsNode node = base.add(zone_names_[b], "Zone_t", sizes, {dim_, 3});
    node.add("ZoneType", "ZoneType_t", "Structured");
    const NewCgnsNode coordinates = node.add("GridCoordinates", "GridCoordinates_t");
    for (int a = 0; a < coordinates_; ++a) {
      coordinates
          .reserve(std::string("Coordinate") + "XYZ"[a], "DataArray_t", "R8", first_dims(zone.nodes.hi),
                   places_[b].coordinates[a])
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

  void write_connectivity(const NewCgnsNode& parent, const Zone& zone, int b) {
    const auto donors =
        std::ranges::equal_range(lists_.connections(), b, {}, &OversetLists::Connection::block);
    const int holes = lists_.hole_count(b);
    if (zone.connections.empty() && donors.empty() && holes == 0 && zone.joints.empty()) return;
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
    for (OversetLists::Connection& list : donors) {
      const std::string& donor = zone_names_[list.donor];
      const NewCgnsNode node = all.add(names.take("from " + donor), "GridConnectivity_t", donor);
      node.add("GridConnectivityType", "GridConnectivityType_t", "Overset");
      node.add("GridLocation", "GridLocation_t", "CellCenter");
      node.reserve("PointList", "IndexArray_t", "I4", {dim_, list.count}, list.receivers);
      node.reserve("CellListDonor", "IndexArray_t", "I4", {dim_, list.count}, list.cells);
      node.reserve("InterpolantsDonor", "DataArray_t", "R8", {dim_, list.count}, list.fractions);
    }
    if (holes == 0) return;
    const NewCgnsNode node = all.add(names.take("holes"), "OversetHoles_t");
    node.add("GridLocation", "GridLocation_t", "CellCenter");
    node.reserve("PointList", "IndexArray_t", "I4", {dim_, holes}, places_[b].holes);
  }

  void write_solution(const NewCgnsNode& zone, int b) {
    const NewCgnsNode node = zone.add("FlowSolution", "FlowSolution_t");
    node.add("GridLocation", "GridLocation_t", "CellCenter");
    // Without this, our scaled fields would take the class of the base.
    if (!contents_.text.empty()) node.add("DataClass", "DataClass_t", "NormalizedByUnknownDimensional");
    const std::vector<int> shape = first_dims(file_cells(grid_, b).hi);
    for (int a = 0; a < arrays_.size(); ++a)
      node.reserve(arrays_[a].name, "DataArray_t", "R8", shape, array_offset(b, a));
    if (contents_.overset != nullptr) node.reserve("Iblank", "DataArray_t", "I4", shape, places_[b].iblank);
  }

  const Grid& grid_;
  const Contents& contents_;
  bool adflow_;
  int dim_, coordinates_ = 3;
  std::vector<FileArray> arrays_;
  Slabs slabs_;
  OversetLists lists_;
  std::vector<Places> places_;
  std::vector<std::int64_t> array_offsets_;
  std::vector<std::string> zone_names_;
  std::map<std::string, std::set<std::string>> families_;  // The types that each has.
};

/// On one rank, since ADF's arrays can be reached only through its library.
void write_adf(const std::string& path, Writer& writer) {
  const auto write = [&](const std::string& temporary) {
    NewCgnsNode root = NewCgnsNode::create(temporary, true, path);
    writer.lay_out(root);
    writer.fill([&](std::int64_t offset, std::span<const std::byte> bytes) { root.put(offset, bytes); });
    root.close();
  };
  replace_atomically(path, write, writer.expected_bytes());
}

void write_hdf5(const Comm& comm, const std::string& path, Writer& writer) {
  SharedFiles files(comm, Sync::wait);
  comm.on_root([&] {
    NewCgnsNode root = NewCgnsNode::create(files.add(path, writer.expected_bytes()), false, path);
    writer.lay_out(root);
    root.close();
  });
  files.share();
  writer.fill([&](std::int64_t offset, std::span<const std::byte> bytes) { files.put(0, offset, bytes); });
  files.commit();
}

void write(const Territory& territory, const std::string& path, const Grid& grid, const Contents& contents,
           const CgnsOptions& options) {
  if (grid.dim == 2 && span_planes(grid) == 1) {
    if (options.adflow) return write(territory, path, extruded(grid), contents, options);
    if (grid.form.file_dim == 3) return write(territory, path, with_two_indices(grid), contents, options);
  }
  Writer writer(territory, grid, contents, options.adflow);
  options.adf ? write_adf(path, writer) : write_hdf5(territory.comm(), path, writer);
}

}  // namespace

void write_cgns(const Territory& territory, const std::string& path, const Grid& grid,
                const Contents& contents) {
  write(territory, path, grid, contents, {});
}

void write_cgns(const std::string& path, const Grid& grid, const Contents& contents,
                const CgnsOptions& options) {
  write(Territory(grid), path, grid, contents, options);
}

}  // namespace inlay::io
