#include "vtk/vtk_pieces.hpp"

#include <fmt/format.h>

namespace inlay::io {

using namespace mesh;

namespace {

/// Of a hexahedron, or of a quadrilateral if there is one plane of nodes.
std::vector<Index> vtk_corners(const Box& nodes) {
  std::vector<Index> corners{Index()};
  for (int a = 0; a < 3; ++a) {
    if (nodes.extent(a) == 1) continue;
    for (std::size_t n = 0, count = corners.size(); n < count; ++n)
      corners.push_back(shifted(corners[n], a, 1));
  }
  for (std::size_t n = 3; n < corners.size(); n += 4)
    std::swap(corners[n - 1], corners[n]);  // VTK goes round.
  return corners;
}

/// Stores a slab's part of one array after another. The first slab of a piece adds their sizes.
struct Appender {
  const Put& put;
  std::int64_t start;

  template <class T>
  void operator()(const ArrayPart& array, const std::vector<T>& values) {
    const std::uint64_t size = sizeof(T) * values.size() / array.part.size() * array.whole.size();
    if (array.part.lo == array.whole.lo) put(start, std::as_bytes(std::span(&size, 1)));
    array.store(put, start + std::int64_t(sizeof(size)), values);
    start += std::int64_t(sizeof(size) + size);
  }
};

void store_cells(Appender& append, const Slab& slab) {
  constexpr std::uint8_t quadrilateral = 9, hexahedron = 12;
  const std::vector<Index> corners = vtk_corners(slab.nodes.whole);
  std::vector<std::int32_t> connectivity, ends;
  for (const Index cell : slab.cells.part) {
    for (const Index& step : corners)
      connectivity.push_back(std::int32_t(slab.nodes.whole.offset(cell + step)));
    ends.push_back(std::int32_t((slab.cells.whole.offset(cell) + 1) * std::ssize(corners)));
  }
  append(slab.cells, connectivity);
  append(slab.cells, ends);
  append(slab.cells, std::vector(ends.size(), corners.size() == 8 ? hexahedron : quadrilateral));
}

int components_of(const FileArray& first) { return first.vector_axis < 0 ? 1 : 3; }

template <class Real>
void store_fields(Appender& append, const Slab& slab, std::span<const FileArray> arrays,
                  const SlabData& data) {
  for (std::size_t a = 0; a < arrays.size(); a += components_of(arrays[a])) {
    const std::size_t components = components_of(arrays[a]), count = data.values[a].size();
    std::vector<Real> values(components * count);
    for (std::size_t c = 0; c < components; ++c) {
      for (std::size_t n = 0; n < count; ++n) values[n * components + c] = Real(data.values[a + c][n]);
    }
    append(slab.cells, values);
  }
}

}  // namespace

VtkPieces::VtkPieces(const Grid& grid, const Contents& contents, VtkLayout layout)
    : grid_(grid),
      arrays_(file_arrays(grid, contents.fields)),
      blanked_(contents.overset != nullptr),
      compact_(layout == VtkLayout::compact) {}

std::string VtkPieces::extent(int block) const {
  const Index counts = file_nodes(grid_, block).hi;
  return fmt::format("0 {} 0 {} 0 {}", counts[0] - 1, counts[1] - 1, counts[2] - 1);
}

void VtkPieces::list(VtkArrays& file, int block) const {
  const Box nodes = file_nodes(grid_, block);
  const std::size_t cells = grid_.blocks[block].cells.size();
  file.xml += "<Piece ";
  // VTK passes over an unstructured piece's name and extent, by which we read it back as a block.
  if (!is_structured(block)) {
    file.xml += fmt::format(R"(NumberOfPoints="{}" NumberOfCells="{}" Name="{}" )", nodes.size(), cells,
                            xml_escaped(grid_.blocks[block].name));
  }
  file.xml += fmt::format("Extent=\"{}\">\n<Points>\n", extent(block));
  file.list("Float64", "Points", 3, sizeof(Point) * nodes.size());
  file.xml += "</Points>\n";
  if (!is_structured(block)) {
    file.xml += "<Cells>\n";
    file.list("Int32", "connectivity", 1, sizeof(std::int32_t) * vtk_corners(nodes).size() * cells);
    file.list("Int32", "offsets", 1, sizeof(std::int32_t) * cells);
    file.list("UInt8", "types", 1, cells);
    file.xml += "</Cells>\n";
  }
  file.xml += "<CellData>\n";
  for (std::size_t a = 0; a < arrays_.size(); a += components_of(arrays_[a])) {
    const int components = components_of(arrays_[a]);
    std::string name = arrays_[a].name;
    if (components > 1) name.pop_back();
    file.list(compact_ ? "Float32" : "Float64", name, components,
              (compact_ ? sizeof(float) : sizeof(double)) * components * cells);
  }
  if (blanked_) {
    file.list("Int32", "Iblank", 1, sizeof(std::int32_t) * cells);
    file.list("UInt8", "vtkGhostType", 1, cells);
  }
  file.xml += "</CellData>\n</Piece>\n";
}

void VtkPieces::store(const Put& put, std::int64_t start, const Slab& slab, const SlabData& data) const {
  Appender append{put, start};
  append(slab.nodes, data.points);
  if (!is_structured(slab.source.block)) store_cells(append, slab);
  compact_ ? store_fields<float>(append, slab, arrays_, data)
           : store_fields<double>(append, slab, arrays_, data);
  if (!blanked_) return;
  append(slab.cells, data.iblank);
  append(slab.cells, ghost_types(data.iblank));
}

}  // namespace inlay::io
