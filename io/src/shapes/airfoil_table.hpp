#pragma once

#include <string>
#include <vector>

#include <inlay/io/airfoil_file.hpp>

namespace inlay::io {

/// A point of an airfoil file, and the line that gives it.
struct Listed : mesh::Point {
  int line = 0;
};

/// The points of the first element in a file's text, in their order there. Sets the title and adds notes.
std::vector<Listed> list_points(const std::string& path, const std::string& text, Airfoil& airfoil);

}  // namespace inlay::io
