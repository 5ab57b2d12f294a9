#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/io/file_form.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/field.hpp>

#include "inference/skin.hpp"

// A grid in a file's own indices and frame: what every reader makes, and every writer takes.
namespace inlay::io {

/// The nodes from `first` to `last`, both included. Zero-based; either may be the lower.
struct NodeRange {
  mesh::Index first, last;
};

struct FileBoundary {
  std::string name, family, type;
  std::optional<mesh::BoundaryKind> kind;
  NodeRange range;
  mesh::BoundaryData data;
  mesh::FileNodes kept;
};

struct FileConnection {
  std::string name;
  int donor = 0;
  NodeRange range, donor_range;
  mesh::Index turn;  ///< As CGNS's Transform: the donor's direction, from 1 and signed. Zero if not known.
  mesh::FileNodes kept;
};

struct Zone {
  std::string name;
  mesh::Box nodes;
  std::vector<mesh::Point> points;
  std::vector<FileBoundary> boundaries;
  std::vector<FileConnection> connections;
  std::optional<mesh::Patch> patch;
  bool has_donors = false;              ///< Whether the file gives it overset connectivity.
  mesh::FileNodes kept, units, joints;  ///< As in `BlockForm`.
  std::vector<mesh::Index> holes;       ///< The nodes that a Plot3D file's iblank removes.
  /// Reads any box of nodes from the file. A reader sets either this or `points`.
  std::function<std::vector<mesh::Point>(const mesh::Box&)> read_points;
  bool left_handed = false;  ///< Set by whoever reads the nodes in place of `points`.
};

struct FileGrid {
  std::string source;
  int dim = 3;  ///< The number of index directions.
  std::vector<Zone> zones;
  mesh::Coupling coupling = mesh::Coupling::conservative;
  mesh::FileFacts facts;
};

FileGrid read_cgns_zones(const std::string& path, const Notify& note, bool skip_unstructured);
FileGrid read_plot3d_zones(const std::string& path, const Notify& note);
FileGrid read_vtk_zones(const std::string& path, const Notify& note);

/// The zones of a file of any kind, some of which may have no `points` yet.
FileGrid read_zones(const std::string& path, const ReadOptions& options);

/// Gives all zones their `points`.
void load_points(FileGrid& file);

/// A zone without points, if the counts are within the limits. `place` starts the error message.
Zone bare_zone(std::string name, const mesh::Index& nodes, const std::string& place);

/// The same with room for its points.
Zone make_zone(std::string name, const mesh::Index& nodes, const std::string& place);

/// Throws InputError unless the `points` of those `nodes` of a zone are finite.
void check_finite(const std::string& source, const Zone& zone, const mesh::Box& nodes,
                  std::span<const mesh::Point> points);

/// How many more of the `cells` are right-handed than are left-handed.
std::int64_t handedness(const mesh::Block& block, int dim, const mesh::Box& cells);

/// Right-handed blocks, in 2D if the zones are flat, with the conditions and connections that the file gives.
/// Zones without points give blocks without them, which the `skin` must cover.
mesh::Grid from_file_grid(FileGrid file, const Skin& skin, const Notify& note);

/// Does the rest of `read_grids`. The `skin` covers the zones of all files, or they all have their points.
mesh::Grid finish_reading(std::vector<FileGrid> files, const ReadOptions& options, const Skin& skin = {});

/// Names, as unsupported, the holes that lie beyond every other zone. Assembly would solve them as fluid.
void check_holes(std::vector<FileGrid>& files);

/// The inverse of `from_file_grid`, for one block.
Zone to_zone(const mesh::Grid& grid, int block);

/// The same without its points. Reads no node.
Zone zone_outline(const mesh::Grid& grid, int block);

/// A node of `block` in the file's frame. In 2D, the last index counts the planes across the span.
mesh::Point file_point(const mesh::Grid& grid, const mesh::Block& block, const mesh::Index& node);

/// The node planes across a 2D grid's span in its file: one or two.
int span_planes(const mesh::Grid& grid);

/// The cells of a block in its file's indices. A direction with one node has one cell.
mesh::Box file_cells(const mesh::Grid& grid, int block);
mesh::Box file_nodes(const mesh::Grid& grid, int block);

/// The nodes on one side of a box of cells.
NodeRange face_nodes(const mesh::Box& cells, mesh::Face face, int dim);

/// One component of a field, in the order and the frame of the file.
struct FileArray {
  std::string name;
  const mesh::Field* field = nullptr;  ///< Null for a vector's component along a 2D grid's span.
  int component = 0;
  int vector_axis = -1;  ///< Which coordinate of a vector it is, if any. The three are neighbours.
};

std::vector<FileArray> file_arrays(const mesh::Grid& grid, const std::vector<mesh::NamedField>& fields);

}  // namespace inlay::io
