#pragma once

#include <string>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::io {

/// What is written with a grid.
struct Contents {
  const mesh::Overset* overset = nullptr;  ///< Gives iblank, and in CGNS the holes and donors.
  /// Component names are distinct over all fields, and at most 32 characters long. Neighbouring components
  /// such as "VelocityX", "VelocityY" (and "VelocityZ" in 3D) are a vector, written in the file's frame.
  std::vector<mesh::NamedField> fields;
  std::string text;  ///< Free text, kept by CGNS alone.
  int format = 0;    ///< For fields copied from one of our files, its `cgns_format`. Else zero.
};

}  // namespace inlay::io
