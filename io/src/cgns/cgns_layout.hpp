#pragma once

#include <inlay/io/grid_file.hpp>

#include "cgns/cgns_node.hpp"

// What the readers of a CGNS file's grids and of its solution share.
namespace inlay::io {

/// The `ElementType_t` of each `mesh::Shape`.
inline constexpr std::array element_types{3, 5, 7, 10, 12, 14, 17};

/// The child of that name. Refuses a parent that has none.
CgnsNode required(const CgnsNode& parent, const char* name);

/// What follows the last slash in a reference to a zone or a family.
std::string last_name(const std::string& path);

/// The base that holds the grid: the first with volume zones. Refuses one that a newer Inlay wrote.
CgnsNode grid_base(const CgnsNode& root);

/// That base, and the others whose cells have its dimension.
std::vector<CgnsNode> grid_bases(const CgnsNode& root);

/// The zones of a base, in the order of the grid's blocks.
std::vector<CgnsNode> zones_of(const CgnsNode& base);

/// The indices that an array under `parent` must cover: `core`, and the parent's rind around it.
/// Refuses an array of another shape.
mesh::Box array_box(const CgnsNode& parent, const CgnsNode& array, const mesh::Box& core, int dim);

void note_other_bases(const CgnsNode& root, const CgnsNode& base, const Notify& note);

bool is_unstructured_zone(const CgnsNode& zone);

/// A zone's only GridCoordinates_t, or else the one with the standard name.
CgnsNode coordinates_of(const CgnsNode& zone);

struct BoundaryType {
  std::string name;
  std::optional<mesh::BoundaryKind> kind;
};

/// The type in a BC_t or a FamilyBC_t, whose family is `owner`.
BoundaryType boundary_type(const CgnsNode& node, const CgnsNode& owner);

}  // namespace inlay::io
