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

std::string vtk_head(const char* type, const std::string& xml) {
  return fmt::format("{}{}<AppendedData encoding=\"raw\">\n_", vtk_opening(type), xml);
}

std::vector<std::uint8_t> ghost_types(std::span<const std::int32_t> iblank) {
  constexpr std::uint8_t hidden_cell = 32;
  std::vector<std::uint8_t> ghosts(iblank.size());
  for (std::size_t n = 0; n < ghosts.size(); ++n) ghosts[n] = std::abs(iblank[n]) == 1 ? 0 : hidden_cell;
  return ghosts;
}

void VtkArrays::list(const char* type, const std::string& name, int components, std::uint64_t size) {
  xml += fmt::format(
      "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"appended\" offset=\"{}\"/>\n",
      type, xml_escaped(name), components, offset);
  offset += sizeof(size) + size;
}

void VtkArrays::add_bytes(const char* type, const std::string& name, int components,
                          std::span<const std::byte> bytes) {
  const std::uint64_t size = bytes.size();
  list(type, name, components, size);
  if (append == nullptr) return;
  (*append)({reinterpret_cast<const char*>(&size), sizeof(size)});
  (*append)({reinterpret_cast<const char*>(bytes.data()), size});
}

void write_vtk_xml(const std::string& path, const char* type,
                   const std::function<void(VtkArrays&)>& describe) {
  stream_atomically(path, [&](const Append& append) {
    VtkArrays listed, written{&append};
    describe(listed);
    append(vtk_head(type, listed.xml));
    describe(written);
    append(vtk_tail);
  });
}

}  // namespace inlay::io
