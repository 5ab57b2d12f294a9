#include <inlay/io/vtk_file.hpp>

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include <fmt/format.h>

#include <inlay/io/atomic_file.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"
#include "vtk/vtk_xml.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// The path of a ".vtm" file without its extension.
std::string piece_folder(const std::string& path) {
  const std::string stem = without_extension(path);
  return stem == path ? path + "_blocks" : stem;
}

/// Writes a grid's blocks as the pieces of VTK files.
class Pieces {
 public:
  Pieces(const Grid& grid, const Contents& contents, VtkLayout layout)
      : grid_(grid), contents_(contents), arrays_(file_arrays(grid, contents.fields)), layout_(layout) {}

  void write_structured(const std::string& path, int b, const Zone& zone) const {
    const auto describe = [&](VtkArrays& file) {
      file.xml =
          fmt::format("<StructuredGrid WholeExtent=\"{0}\">\n<Piece Extent=\"{0}\">\n", extent_of(zone));
      add_points(file, zone);
      add_cell_data(file, b);
      file.xml += "</Piece>\n</StructuredGrid>\n";
    };
    write_vtk_xml(path, "StructuredGrid", describe, Sync::skip);
  }

  /// VTK passes over each piece's name and extent, by which we read it back as a block.
  void write_unstructured(const std::string& path, int first, std::span<const Zone> zones) const {
    const auto describe = [&](VtkArrays& file) {
      file.xml = "<UnstructuredGrid>\n";
      for (int b = first; const Zone& zone : zones) {
        file.xml += fmt::format(
            "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\" Name=\"{}\" Extent=\"{}\">\n",
            zone.points.size(), grid_.blocks[b].cells.size(), xml_escaped(zone.name), extent_of(zone));
        add_points(file, zone);
        add_cells(file, zone.nodes);
        add_cell_data(file, b++);
        file.xml += "</Piece>\n";
      }
      file.xml += "</UnstructuredGrid>\n";
    };
    write_vtk_xml(path, "UnstructuredGrid", describe, Sync::skip);
  }

 private:
  static std::string extent_of(const Zone& zone) {
    const Index& n = zone.nodes.hi;
    return fmt::format("0 {} 0 {} 0 {}", n[0] - 1, n[1] - 1, n[2] - 1);
  }

  static void add_points(VtkArrays& file, const Zone& zone) {
    file.xml += "<Points>\n";
    file.add("Float64", "Points", 3, zone.points);
    file.xml += "</Points>\n";
  }

  /// Hexahedra, or quadrilaterals if there is one plane of nodes, in the order of a structured piece.
  static void add_cells(VtkArrays& file, const Box& nodes) {
    constexpr std::uint8_t quadrilateral = 9, hexahedron = 12;
    std::vector<Index> corners{Index()};
    Box cells = nodes;
    for (int a = 0; a < 3; ++a) {
      if (nodes.extent(a) == 1) continue;
      --cells.hi[a];
      for (std::size_t n = 0, count = corners.size(); n < count; ++n)
        corners.push_back(shifted(corners[n], a, 1));
    }
    for (std::size_t n = 3; n < corners.size(); n += 4)
      std::swap(corners[n - 1], corners[n]);  // VTK goes round.
    std::vector<std::int32_t> connectivity, ends;
    for (const Index cell : cells) {
      for (const Index& step : corners) connectivity.push_back(std::int32_t(nodes.offset(cell + step)));
      ends.push_back(std::int32_t(connectivity.size()));
    }
    file.xml += "<Cells>\n";
    file.add("Int32", "connectivity", 1, connectivity);
    file.add("Int32", "offsets", 1, ends);
    file.add("UInt8", "types", 1, std::vector(ends.size(), corners.size() == 8 ? hexahedron : quadrilateral));
    file.xml += "</Cells>\n";
  }

  void add_cell_data(VtkArrays& file, int b) const {
    file.xml += "<CellData>\n";
    layout_ == VtkLayout::compact ? add_fields<float>(file, b, "Float32")
                                  : add_fields<double>(file, b, "Float64");
    if (contents_.overset != nullptr)
      file.add_blanking(in_file_order<std::int32_t>(grid_, b, &contents_.overset->status));
    file.xml += "</CellData>\n";
  }

  template <class Real>
  void add_fields(VtkArrays& file, int b, const char* type) const {
    std::vector<std::array<Real, 3>> vectors(grid_.blocks[b].cells.size());
    for (const auto& [name, field, component, axis] : arrays_) {
      const auto values = in_file_order<Real>(grid_, b, field, component);
      if (axis < 0) {
        file.add(type, name, 1, values);
        continue;
      }
      for (std::size_t n = 0; n < values.size(); ++n) vectors[n][axis] = values[n];
      if (axis == 2) file.add(type, name.substr(0, name.size() - 1), 3, vectors);
    }
  }

  const Grid& grid_;
  const Contents& contents_;
  std::vector<FileArray> arrays_;
  VtkLayout layout_;
};

}  // namespace

void write_vtk(const std::string& path, const Grid& grid, const Contents& contents, VtkLayout layout) {
  const std::string folder = piece_folder(path), folder_name = folder.substr(folder.rfind('/') + 1);
  if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) {
    throw RunError(fmt::format("{}: cannot be made: {}.", folder, std::strerror(errno)));
  }
  const auto block_file = [](int b) { return fmt::format("/block_{}.vts", b + 1); };
  const auto level_file = [](int level) { return fmt::format("/level_{}.vtu", level); };
  std::string xml = vtk_opening("vtkMultiBlockDataSet") + "<vtkMultiBlockDataSet>\n";
  int listed = 0;
  const auto list = [&](const std::string& name, const std::string& file) {
    xml += fmt::format("<DataSet index=\"{}\" name=\"{}\" file=\"{}\"/>\n", listed++, xml_escaped(name),
                       xml_escaped(folder_name + file));
    return folder + file;
  };
  std::vector<Zone> zones;
  for (int b = 0; b < grid.blocks.size(); ++b) zones.push_back(to_zone(grid, b));
  const Pieces pieces(grid, contents, layout);
  const int apart = layout == VtkLayout::compact ? grid.root_count() : int(zones.size());
  for (int b = 0; b < apart; ++b) pieces.write_structured(list(zones[b].name, block_file(b)), b, zones[b]);
  int files = 0;
  for (int first = apart, end = apart; first < zones.size(); first = end) {
    const int level = grid.place(first).level;
    while (end < zones.size() && grid.place(end).level == level) ++end;
    pieces.write_unstructured(list(fmt::format("level_{}", level), level_file(++files)), first,
                              std::span(zones).subspan(first, end - first));
  }
  write_atomically(folder + "/conditions.nmf", format_map(zones, grid.dim == 2 ? grid.form.file_dim : 3));
  write_atomically(path, xml + "</vtkMultiBlockDataSet>\n</VTKFile>\n");
  // An earlier grid under this name may have had more files.
  for (int b = apart; unlink((folder + block_file(b)).c_str()) == 0;) ++b;
  while (unlink((folder + level_file(++files)).c_str()) == 0) continue;
}

}  // namespace inlay::io
