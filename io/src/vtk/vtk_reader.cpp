// Reads back the grids that `write_vtk` writes.

#include <unistd.h>

#include <cstring>

#include <fmt/format.h>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"
#include "vtk/vtk_xml.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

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

[[noreturn]] void refuse_form(const std::string& path) {
  throw InputError(
      fmt::format("{}: is damaged, or not VTK as Inlay writes it: structured grids with raw, uncompressed "
                  "points in double precision.",
                  path));
}

/// The block that a `piece` tag describes, whose `points` tag says where in `data` they are.
Zone read_piece(const std::string& path, const std::string& name, std::string_view piece,
                std::string_view points, std::string_view data) {
  const std::string extent = attribute(piece, "Extent");
  const auto ends = split(extent);
  const double offset = parse_real(attribute(points, "offset")).value_or(-1);
  if (ends.size() != 6 || attribute(points, "type") != "Float64" || offset < 0) refuse_form(path);
  Index nodes;
  for (int a = 0; a < 3; ++a)
    nodes[a] =
        ends[2 * a] == "0" ? std::min(parse_integer(ends[2 * a + 1]).value_or(-1), INT32_MAX - 1) + 1 : 0;
  data.remove_prefix(std::size_t(std::min(offset, double(data.size()))));
  const double size = double(sizeof(Point)) * nodes[0] * nodes[1] * nodes[2];
  std::uint64_t stored = 0;
  std::memcpy(&stored, data.data(), std::min(data.size(), sizeof(stored)));
  if (double(stored) != size || size + sizeof(stored) > double(data.size())) {
    throw InputError(
        fmt::format("{}: the extent \"{}\" promises other points than the file holds.", path, extent));
  }
  const std::string own_name = attribute(piece, "Name");
  Zone zone = make_zone(own_name.empty() ? name : own_name, nodes, path);
  std::memcpy(static_cast<void*>(zone.points.data()), data.data() + sizeof(stored), stored);
  return zone;
}

/// Adds the block of a ".vts" file, or the patches of a ".vtu" file.
void read_pieces(const std::string& path, const std::string& name, std::vector<Zone>& zones) {
  const std::string bytes = read_bytes(path);
  std::string_view xml = std::string_view(bytes).substr(0, bytes.find("<AppendedData"));
  std::string_view data = std::string_view(bytes).substr(xml.size());
  const std::string_view file = take_tag(xml, "<VTKFile"), appended = take_tag(data, "<AppendedData");
  if (attribute(file, "byte_order") != "LittleEndian" || attribute(file, "header_type") != "UInt64" ||
      !attribute(file, "compressor").empty() || attribute(appended, "encoding") != "raw") {
    refuse_form(path);
  }
  data.remove_prefix(std::min(data.size(), data.find('_') + 1));
  do {
    const std::string_view piece = take_tag(xml, "<Piece");
    take_tag(xml, "<Points");
    zones.push_back(read_piece(path, name, piece, take_tag(xml, "<DataArray"), data));
  } while (xml.find("<Piece") != std::string::npos);
}

}  // namespace

FileGrid read_vtk_zones(const std::string& path, const Notify&) {
  FileGrid file{path, 3, {}};
  const std::string bytes = read_bytes(path);
  std::string_view rest = bytes;
  if (attribute(take_tag(rest, "<VTKFile"), "type") != "vtkMultiBlockDataSet") {
    read_pieces(path, "block1", file.zones);
  } else {
    const bool whole = rest.find("</VTKFile>") != std::string::npos;
    std::string piece;
    for (auto tag = take_tag(rest, "<DataSet"); whole && !tag.empty(); tag = take_tag(rest, "<DataSet")) {
      const std::string name = attribute(tag, "name");
      piece = path.substr(0, path.rfind('/') + 1) + attribute(tag, "file");
      read_pieces(piece, name.empty() ? fmt::format("block{}", file.zones.size() + 1) : name, file.zones);
    }
    if (file.zones.empty()) throw InputError(fmt::format("{}: is cut off, or lists no blocks.", path));
    const std::string map = piece.substr(0, piece.rfind('/') + 1) + "conditions.nmf";
    if (access(map.c_str(), F_OK) == 0) read_map(map, file);
  }
  if (std::ranges::all_of(file.zones, [](const Zone& zone) { return zone.nodes.hi[2] == 1; })) file.dim = 2;
  return file;
}

}  // namespace inlay::io
