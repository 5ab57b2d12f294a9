#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "file_grid.hpp"

// What the text and binary Plot3D readers, and the map file's, share.
namespace inlay::io {

/// One reading of the whole numbers at the start of a Plot3D file.
struct Plot3dHeader {
  bool counted = true;  ///< Whether it starts with the number of blocks.
  int dim = 3;
  std::vector<mesh::Index> sizes;

  int length() const { return int(counted) + dim * int(sizes.size()); }
  /// A real number, since a damaged header's may overflow any integer.
  double nodes() const;
  /// Such as "1 block of 2x113x33 nodes".
  std::string describe() const;
  /// Whether that many numbers after it make a solution file: four for each block, and a state for each node.
  bool fits_solution(double numbers) const {
    return numbers == 4 * double(sizes.size()) + (dim + 2) * nodes();
  }
};

/// Every header that the numbers allow, the most usual first. `number` gives nothing where there is none.
std::vector<Plot3dHeader> plot3d_headers(const std::function<std::optional<int>(int)>& number);

/// Zones of the header's sizes, without points.
FileGrid bare_zones(const std::string& path, const Plot3dHeader& header);

/// The same, with their points at the origin.
FileGrid empty_zones(const std::string& path, const Plot3dHeader& header);

/// Tells that a file's iblank is not used.
void note_iblank(const std::string& path, const Notify& note);

[[noreturn]] void refuse_solution(const std::string& path);

FileGrid parse_plot3d_text(const std::string& path, std::string text, const Notify& note);
FileGrid read_plot3d_binary(const std::string& path, const Notify& note);

/// Whether decoded text starts as a Plot3D grid does, and not as an airfoil.
bool is_plot3d_text(std::string_view text);

std::string without_extension(const std::string& path);

/// Adds the conditions, connections and names of a neutral map file to the zones.
void read_map(const std::string& path, FileGrid& file);

/// The neutral map file of some zones. In 2D it indexes their 3D form, of 2 x ni x nj nodes.
std::string format_map(const std::vector<Zone>& zones, int dim);

}  // namespace inlay::io
