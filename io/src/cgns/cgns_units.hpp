#pragma once

#include "cgns/cgns_node.hpp"

namespace inlay::io {

/// The numbers of a DataArray_t, with its DataConversion applied. A `part` needs `array.has_parts()`.
std::vector<double> converted_reals(const CgnsNode& array, const std::optional<mesh::Box>& part = {});

/// The factor of that conversion.
double conversion_scale(const CgnsNode& array);

/// The units that hold at a node: its own, or those of the nearest node above it that states any.
class Units {
 public:
  Units within(const CgnsNode& node) const;
  /// The same, for a node whose `children` were kept.
  Units within(const mesh::FileNodes& children) const;

  /// The value of a pressure, a temperature or a density in SI. Other quantities stay as they are.
  double in_si(const std::string& quantity, double value) const;
  /// "Meter", "Inch" and so on. Empty if it is not stated.
  std::string length() const;
  /// In one unit of length, and of angle. One where none is stated.
  double metres() const;
  double radians() const;
  /// The DimensionalUnits_t, if there is one, and the DataClass_t.
  mesh::FileNodes nodes() const;

 private:
  std::string word(int n) const;

  std::optional<mesh::FileNode> units_, class_;
};

}  // namespace inlay::io
