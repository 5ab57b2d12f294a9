#include <inlay/io/vtk_file.hpp>

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include <fmt/format.h>

#include <inlay/io/atomic_file.hpp>
#include <inlay/io/text.hpp>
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

void add_fields(VtkArrays& piece, const Grid& grid, int b, const std::vector<FileArray>& arrays) {
  std::vector<Point> vectors(grid.blocks[b].cells.size());
  for (const auto& [name, field, component, axis] : arrays) {
    const auto values = in_file_order<double>(grid, b, field, component);
    if (axis < 0) {
      piece.add("Float64", name, 1, values);
      continue;
    }
    for (std::size_t n = 0; n < values.size(); ++n) vectors[n][axis] = values[n];
    if (axis == 2) piece.add("Float64", name.substr(0, name.size() - 1), 3, vectors);
  }
}

void describe_piece(VtkArrays& piece, const Grid& grid, int b, const Zone& zone, const Contents& contents) {
  const Index& n = zone.nodes.hi;
  piece.xml = fmt::format("<StructuredGrid WholeExtent=\"{0}\">\n<Piece Extent=\"{0}\">\n<Points>\n",
                          fmt::format("0 {} 0 {} 0 {}", n[0] - 1, n[1] - 1, n[2] - 1));
  piece.add("Float64", "Points", 3, zone.points);
  piece.xml += "</Points>\n<CellData>\n";
  add_fields(piece, grid, b, file_arrays(grid, contents.fields));
  if (contents.overset != nullptr)
    piece.add_blanking(in_file_order<std::int32_t>(grid, b, &contents.overset->status));
  piece.xml += "</CellData>\n</Piece>\n</StructuredGrid>\n";
}

/// The first tag that starts with `start`, which is then dropped from `xml` with all before it.
std::string_view take_tag(std::string_view& xml, std::string_view start) {
  xml.remove_prefix(std::min(xml.find(start), xml.size()));
  const std::string_view tag = xml.substr(0, xml.find('>') + 1);
  xml.remove_prefix(tag.empty() ? xml.size() : tag.size());
  return tag;
}

std::string attribute(std::string_view tag, const std::string& name) {
  const auto start = tag.find(" " + name + "=\"");
  if (start == std::string::npos) return {};
  tag.remove_prefix(start + name.size() + 3);
  return xml_escaped(tag.substr(0, tag.find('"')), true);
}

Zone read_piece(const std::string& path, const std::string& name) {
  const std::string bytes = read_bytes(path);
  std::string_view rest = bytes;
  const std::string_view file = take_tag(rest, "<VTKFile");
  const std::string extent = attribute(take_tag(rest, "<Piece"), "Extent");
  take_tag(rest, "<Points");
  const std::string_view array = take_tag(rest, "<DataArray"), appended = take_tag(rest, "<AppendedData");
  const auto ends = split(extent);
  if (attribute(file, "type") != "StructuredGrid" || attribute(file, "byte_order") != "LittleEndian" ||
      attribute(file, "header_type") != "UInt64" || !attribute(file, "compressor").empty() ||
      ends.size() != 6 || attribute(array, "type") != "Float64" || attribute(array, "offset") != "0" ||
      attribute(appended, "encoding") != "raw") {
    throw InputError(
        fmt::format("{}: is damaged, or not VTK as Inlay writes it: a structured grid with raw, "
                    "uncompressed points in double precision, and no data before them.",
                    path));
  }
  Index nodes;
  for (int a = 0; a < 3; ++a)
    nodes[a] =
        ends[2 * a] == "0" ? std::min(parse_integer(ends[2 * a + 1]).value_or(-1), INT32_MAX - 1) + 1 : 0;
  rest.remove_prefix(std::min(rest.size(), rest.find('_') + 1));
  const double size = double(sizeof(Point)) * nodes[0] * nodes[1] * nodes[2];
  std::uint64_t stored = 0;
  std::memcpy(&stored, rest.data(), std::min(rest.size(), sizeof(stored)));
  if (double(stored) != size || size + sizeof(stored) > double(rest.size())) {
    throw InputError(
        fmt::format("{}: the extent \"{}\" promises other points than the file holds.", path, extent));
  }
  Zone zone = make_zone(name, nodes, path);
  std::memcpy(static_cast<void*>(zone.points.data()), rest.data() + sizeof(stored), stored);
  return zone;
}

}  // namespace

void write_vtk(const std::string& path, const Grid& grid, const Contents& contents) {
  const std::string folder = piece_folder(path), folder_name = folder.substr(folder.rfind('/') + 1);
  if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) {
    throw RunError(fmt::format("{}: cannot be made: {}.", folder, std::strerror(errno)));
  }
  const auto piece_path = [](const std::string& in, std::size_t b) {
    return fmt::format("{}/block_{}.vts", in, b + 1);
  };
  std::string xml = vtk_opening("vtkMultiBlockDataSet") + "<vtkMultiBlockDataSet>\n";
  std::vector<Zone> zones;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Zone& zone = zones.emplace_back(to_zone(grid, b));
    write_vtk_xml(
        piece_path(folder, b), "StructuredGrid",
        [&](VtkArrays& piece) { describe_piece(piece, grid, b, zone, contents); }, Sync::skip);
    xml += fmt::format("<DataSet index=\"{}\" name=\"{}\" file=\"{}\"/>\n", b, xml_escaped(zone.name),
                       xml_escaped(piece_path(folder_name, b)));
  }
  write_atomically(folder + "/conditions.nmf", format_map(zones, grid.dim == 2 ? grid.form.file_dim : 3));
  write_atomically(path, xml + "</vtkMultiBlockDataSet>\n</VTKFile>\n");
  // An earlier grid under this name may have had more blocks.
  for (std::size_t b = zones.size(); unlink(piece_path(folder, b).c_str()) == 0;) ++b;
}

FileGrid read_vtk_zones(const std::string& path, const Notify&) {
  FileGrid file{path, 3, {}};
  const std::string bytes = read_bytes(path);
  std::string_view rest = bytes;
  if (attribute(take_tag(rest, "<VTKFile"), "type") != "vtkMultiBlockDataSet") {
    file.zones.push_back(read_piece(path, "block1"));
  } else {
    const bool whole = rest.find("</VTKFile>") != std::string::npos;
    std::string piece;
    for (auto tag = take_tag(rest, "<DataSet"); whole && !tag.empty(); tag = take_tag(rest, "<DataSet")) {
      const std::string name = attribute(tag, "name");
      piece = path.substr(0, path.rfind('/') + 1) + attribute(tag, "file");
      file.zones.push_back(
          read_piece(piece, name.empty() ? fmt::format("block{}", file.zones.size() + 1) : name));
    }
    if (file.zones.empty()) throw InputError(fmt::format("{}: is cut off, or lists no blocks.", path));
    const std::string map = piece.substr(0, piece.rfind('/') + 1) + "conditions.nmf";
    if (access(map.c_str(), F_OK) == 0) read_map(map, file);
  }
  if (std::ranges::all_of(file.zones, [](const Zone& zone) { return zone.nodes.hi[2] == 1; })) file.dim = 2;
  return file;
}

}  // namespace inlay::io
