#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace inlay::io {

/// Measured values of one quantity: along the chord at one station, or along the span.
struct MeasuredSet {
  enum class Quantity { cp, cf, cl };

  std::string name;  ///< The file's, with the title of the zone if it has several.
  Quantity quantity = Quantity::cp;
  int section = 0;            ///< Which of the file's stations it belongs to, from zero in their order.
  std::optional<double> eta;  ///< That station's share of the semi-span, if the file gives it.
  std::vector<std::array<double, 2>> points;  ///< x/c, or eta for `cl`; then the value.
};

/// Reads plain columns, CSV, or Tecplot's ASCII zones in point order. Throws InputError with the line.
std::vector<MeasuredSet> read_measured(const std::string& path);

}  // namespace inlay::io
