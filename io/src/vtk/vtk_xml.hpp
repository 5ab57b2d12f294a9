#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <inlay/io/atomic_file.hpp>

// What VTK's XML formats share.
namespace inlay::io {

/// Escapes text for XML, or with `undo` restores it.
std::string xml_escaped(std::string_view text, bool undo = false);

std::string vtk_opening(const char* type);

/// What stands before and after the appended data of a file whose arrays `xml` lists.
std::string vtk_head(const char* type, const std::string& xml);
inline constexpr std::string_view vtk_tail = "\n</AppendedData>\n</VTKFile>\n";

/// The `vtkGhostType` that hides the cells that neither compute nor interpolate.
std::vector<std::uint8_t> ghost_types(std::span<const std::int32_t> iblank);

/// One pass over the arrays of a file. The first pass lists them in XML, and the second appends their raw
/// data, so that only one array is held at a time.
struct VtkArrays {
  const Append* append = nullptr;  ///< Null in the first pass.
  std::string xml;
  std::uint64_t offset = 0;

  template <class T>
  void add(const char* type, const std::string& name, int components, const std::vector<T>& values) {
    add_bytes(type, name, components, std::as_bytes(std::span(values)));
  }
  void add_bytes(const char* type, const std::string& name, int components, std::span<const std::byte> bytes);
  /// Lists an array alone. It is to be appended as its `size` in bytes, and then its data.
  void list(const char* type, const std::string& name, int components, std::uint64_t size);
};

/// Writes a file of the given type. `describe` adds its XML and its arrays, and is called twice.
void write_vtk_xml(const std::string& path, const char* type,
                   const std::function<void(VtkArrays&)>& describe);

}  // namespace inlay::io
