#pragma once

#include <inlay/io/cgns_unstructured.hpp>

// Unstructured zones as a file gives them, and how they become grids.
namespace inlay::io {

/// The nodes of a face in turn, and then -1.
using FaceNodes = std::array<int, 4>;

struct NamedFaces {
  std::vector<std::string> names;  ///< The best first.
  std::optional<mesh::BoundaryKind> kind;
  std::vector<FaceNodes> faces;
};

struct ElementZone {
  mesh::Unstructured grid;  ///< Without boundaries.
  std::vector<NamedFaces> conditions;
  std::vector<NamedFaces> sections;  ///< Their names serve for the faces that no condition lists.
  std::vector<int> joined;           ///< The zones that it abuts, which may include itself.
};

/// The cells of `shape`, which are added to the grid if it has none.
std::vector<int>& nodes_of_shape(mesh::Unstructured& grid, mesh::Shape shape);

/// The faces that only one cell has, sorted. Collapsed ones are left out.
std::vector<FaceNodes> open_faces(const mesh::Unstructured& grid);

/// Adds a grid to `file` for each set of joined zones, and settles the kinds of its boundaries.
void add_grids(std::vector<ElementZone> zones, const ReadOptions& options, UnstructuredFile& file);

}  // namespace inlay::io
