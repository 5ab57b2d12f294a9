#pragma once

#include <optional>
#include <string_view>

#include <inlay/mesh/grid.hpp>

namespace inlay::io {

/// Whether `type` is one of CGNS's BCType_t, as spelled there.
bool is_cgns_type(std::string_view type);

std::optional<mesh::BoundaryKind> kind_of_cgns_type(std::string_view type);
std::string_view cgns_type_of(mesh::BoundaryKind kind);

/// Types whose meaning depends on where the boundary lies.
bool is_vague_type(std::string_view type);

/// Knows the names of FUN3D, of CGNS and of Inlay, in any letter case.
std::optional<mesh::BoundaryKind> kind_of_map_type(std::string_view type);
std::string_view map_type_of(mesh::BoundaryKind kind);

}  // namespace inlay::io
