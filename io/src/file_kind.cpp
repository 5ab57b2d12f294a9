#include <inlay/io/file_kind.hpp>

#include <sys/stat.h>

#include <cstring>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"

namespace inlay::io {
namespace {

constexpr std::size_t sample_size = 1 << 20;

bool is_cgns(std::string_view start) {
  // HDF5 allows a block of the user's, of a power of two bytes, before its signature.
  for (std::size_t at = 0; at < start.size(); at = std::max<std::size_t>(2 * at, 512)) {
    if (start.substr(at).starts_with("\x89HDF\r\n\x1a\n")) return true;
  }
  return start.substr(0, 32).find("ADF Database") != std::string::npos;
}

std::uint32_t word_at(std::string_view bytes, std::size_t at) {
  std::uint32_t word = 0;
  if (at + sizeof(word) <= bytes.size()) std::memcpy(&word, &bytes[at], sizeof(word));
  return word;
}

FileKind binary_kind(const std::string& path, std::string_view start) {
  struct stat status{};
  stat(path.c_str(), &status);
  const bool named_stl = lower_case(path).ends_with(".stl");
  if (named_stl || status.st_size == 84 + 50 * std::int64_t{word_at(start, 80)}) return FileKind::stl;
  // Plot3D starts with a count or a record's length, in either byte order and of four or eight bytes.
  const std::uint32_t first = word_at(start, word_at(start, 0) == 0 ? 4 : 0);
  if (first != 0 && std::min(first, __builtin_bswap32(first)) <= max_nodes_per_direction)
    return FileKind::plot3d;
  if (start.starts_with("\x1f\x8b") || start.starts_with("PK\3\4")) {
    throw InputError(fmt::format("{}: is compressed; unpack it first.", path));
  }
  throw InputError(
      fmt::format("{}: is not a CGNS, Plot3D, VTK, STL or airfoil file, or it is cut off or damaged.", path));
}

}  // namespace

FileKind file_kind(const std::string& path) {
  const std::string start = read_bytes(path, sample_size);
  if (start.empty()) throw InputError(fmt::format("{}: is empty.", path));
  if (is_cgns(start)) return FileKind::cgns;
  if (start.substr(0, 1024).find("<VTKFile") != std::string::npos) return FileKind::vtk;
  if (!is_text(start)) return binary_kind(path, start);
  const std::string text = plain_punctuation(decode_text(start)), head = lower_case(text.substr(0, 4096));
  if (head.find("solid") != std::string::npos &&
      (head.find("facet") != std::string::npos || lower_case(path).ends_with(".stl"))) {
    return FileKind::stl;
  }
  if (lower_case(path).ends_with(".nmf")) {
    throw InputError(
        fmt::format("{}: is a map file. Give the Plot3D grid beside it, and it is read with that.", path));
  }
  return is_plot3d_text(text) ? FileKind::plot3d : FileKind::airfoil;
}

}  // namespace inlay::io
