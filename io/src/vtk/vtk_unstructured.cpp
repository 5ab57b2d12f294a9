#include <fmt/format.h>

#include <algorithm>

#include <inlay/io/vtk_file.hpp>

#include "vtk/vtk_xml.hpp"

namespace inlay::io {
namespace {

std::vector<std::int32_t> numbers_of(const std::vector<mesh::Status>& statuses) {
  std::vector<std::int32_t> numbers(statuses.size());
  std::ranges::transform(statuses, numbers.begin(), [](mesh::Status status) { return int(status); });
  return numbers;
}

void add_cells(VtkArrays& file, const mesh::Unstructured& grid) {
  constexpr std::array<std::uint8_t, 7> vtk_types{3, 5, 9, 10, 14, 13, 12};
  std::vector<std::int32_t> nodes;
  std::vector<std::int64_t> ends;
  std::vector<std::uint8_t> types;
  for_cells(grid, [&](mesh::Shape shape, std::span<const int> own) {
    const auto cell = nodes.insert(nodes.end(), own.begin(), own.end());
    if (shape == mesh::Shape::prism) std::swap_ranges(cell, cell + 3, cell + 3);  // VTK's are mirrored.
    ends.push_back(std::ssize(nodes));
    types.push_back(vtk_types[int(shape)]);
  });
  file.add("Int32", "connectivity", 1, nodes);
  file.add("Int64", "offsets", 1, ends);
  file.add("UInt8", "types", 1, types);
}

void describe(VtkArrays& file, std::span<const mesh::Unstructured> grids,
              const mesh::ElementOverset& overset) {
  file.xml = "<UnstructuredGrid>\n";
  for (int g = 0; g < grids.size(); ++g) {
    const std::vector<std::int32_t> iblank = numbers_of(overset.cell_status(g, grids[g]));
    file.xml += fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
                            grids[g].points.size(), iblank.size());
    file.add("Float64", "Points", 3, grids[g].points);
    file.xml += "</Points>\n<Cells>\n";
    add_cells(file, grids[g]);
    file.xml += "</Cells>\n<PointData>\n";
    if (overset.at_nodes) file.add("Int32", "Iblank", 1, numbers_of(overset.status[g]));
    file.xml += "</PointData>\n<CellData>\n";
    file.add("Int32", "Iblank", 1, iblank);
    file.add("UInt8", "vtkGhostType", 1, ghost_types(iblank));
    file.add("Int32", "Grid", 1, std::vector(iblank.size(), g));
    file.xml += "</CellData>\n</Piece>\n";
  }
  file.xml += "</UnstructuredGrid>\n";
}

}  // namespace

void write_vtu(const std::string& path, std::span<const mesh::Unstructured> grids,
               const mesh::ElementOverset& overset) {
  write_vtk_xml(path, "UnstructuredGrid", [&](VtkArrays& file) { describe(file, grids, overset); });
}

}  // namespace inlay::io
