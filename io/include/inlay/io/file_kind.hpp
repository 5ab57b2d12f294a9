#pragma once

#include <string>

namespace inlay::io {

enum class FileKind { cgns, plot3d, vtk, stl, airfoil };

/// What a file holds, judged by its content. Throws InputError if it is missing, empty or of no known kind.
FileKind file_kind(const std::string& path);

}  // namespace inlay::io
