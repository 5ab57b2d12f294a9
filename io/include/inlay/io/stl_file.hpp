#pragma once

#include <string>

#include <inlay/mesh/triangles.hpp>

namespace inlay::io {

/// Reads a text or binary STL file, in its own frame. Equal corners become one point. Throws InputError.
mesh::Triangles read_stl(const std::string& path);

/// Text keeps double precision; binary has single. Throws RunError.
void write_stl(const std::string& path, const mesh::Triangles& triangles, bool binary = false);

}  // namespace inlay::io
