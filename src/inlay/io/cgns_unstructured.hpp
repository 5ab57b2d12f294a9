#pragma once

#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/elements.hpp>

namespace inlay::io {

/// Whether the file is CGNS with an unstructured zone. Throws InputError if it cannot be read.
bool is_unstructured(const std::string& path);

/// Reads each zone of linear elements as one grid. A boundary's kind comes from a condition with its name or
/// family, or else from its type, its family's type, or its name. Throws InputError.
std::vector<mesh::Unstructured> read_unstructured(const std::string& path,
                                                  const std::vector<Condition>& conditions = {});

}  // namespace inlay::io
