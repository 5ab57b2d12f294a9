#pragma once

#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/element_overset.hpp>

namespace inlay::io {

/// Boundary faces whose kind nothing tells.
struct UnknownFaces {
  int grid = 0;
  std::string name;
  int count = 0;
  mesh::Point first;  ///< A node of one.
};

struct UnstructuredFile {
  std::string path;
  std::vector<mesh::Unstructured> grids;  ///< One for each set of joined zones, named after the first.
  std::vector<UnknownFaces> unknown;
  std::vector<std::string> names;  ///< All that a condition can name, in lower case.
  int structured_zones = 0;        ///< Which are left out: see `ReadOptions::skip_unstructured`.
};

/// Whether the file is CGNS with an unstructured zone. Throws InputError if it cannot be read.
bool is_unstructured(const std::string& path);

/// Reads the zones of linear elements. A boundary's kind comes from a condition with one of its names, or
/// else from its type, its family's type, or a name. Faces may be left without one: see `check_boundaries`.
/// Throws InputError.
UnstructuredFile read_unstructured(const std::string& path, const ReadOptions& options = {});

/// A sentence for each set of faces of unknown kind.
std::vector<std::string> find_faults(const UnstructuredFile& file);

/// Throws InputError if `find_faults` finds any.
void check_boundaries(const UnstructuredFile& file);

/// Writes a zone for each grid, with its conditions, iblank, holes and donors. Throws RunError.
void write_unstructured(const std::string& path, std::span<const mesh::Unstructured> grids,
                        const mesh::ElementOverset& overset);

}  // namespace inlay::io
