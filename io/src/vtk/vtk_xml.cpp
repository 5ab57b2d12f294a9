#include "vtk/vtk_xml.hpp"

#include <fmt/format.h>

namespace inlay::io {

std::string xml_escaped(std::string_view text, bool undo) {
  constexpr std::pair<std::string_view, std::string_view> entities[] = {
      {"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}};
  std::string out;
  while (!text.empty()) {
    std::pair step{text.substr(0, 1), text.substr(0, 1)};
    for (auto entity : entities) {
      if (undo) std::swap(entity.first, entity.second);
      if (text.starts_with(entity.first)) step = entity;
    }
    out += step.second;
    text.remove_prefix(step.first.size());
  }
  return out;
}

std::string vtk_opening(const char* type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"LittleEndian\" "
      "header_type=\"UInt64\">\n",
      type);
}

void VtkArrays::add_bytes(const char* type, const std::string& name, int components,
                          std::span<const std::byte> bytes) {
  xml += fmt::format(
      "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"appended\" offset=\"{}\"/>\n",
      type, xml_escaped(name), components, offset);
  const std::uint64_t size = bytes.size();
  offset += sizeof(size) + size;
  if (append == nullptr) return;
  (*append)({reinterpret_cast<const char*>(&size), sizeof(size)});
  (*append)({reinterpret_cast<const char*>(bytes.data()), size});
}

void VtkArrays::add_blanking(const std::vector<std::int32_t>& iblank) {
  constexpr std::uint8_t hidden_cell = 32;
  std::vector<std::uint8_t> ghosts;
  for (const int value : iblank) ghosts.push_back(std::abs(value) == 1 ? 0 : hidden_cell);
  add("Int32", "Iblank", 1, iblank);
  add("UInt8", "vtkGhostType", 1, ghosts);
}

void write_vtk_xml(const std::string& path, const char* type, const std::function<void(VtkArrays&)>& describe,
                   Sync sync) {
  const auto produce = [&](const Append& append) {
    VtkArrays listed, written{&append};
    describe(listed);
    append(fmt::format("{}{}<AppendedData encoding=\"raw\">\n_", vtk_opening(type), listed.xml));
    describe(written);
    append("\n</AppendedData>\n</VTKFile>\n");
  };
  stream_atomically(path, produce, sync);
}

}  // namespace inlay::io
