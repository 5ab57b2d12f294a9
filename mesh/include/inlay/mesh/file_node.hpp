#pragma once

#include <string>
#include <vector>

namespace inlay::mesh {

/// A small node of a CGNS file, kept with its children so that it can be written back.
struct FileNode {
  std::string name, label;
  std::string type = "MT";  ///< "MT" has no data, "C1" has `text`, and "I4", "R4" and "R8" have `numbers`.
  std::vector<int> shape;
  std::string text;
  std::vector<double> numbers;
  std::vector<FileNode> children;
};

using FileNodes = std::vector<FileNode>;

}  // namespace inlay::mesh
