#pragma once

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <string>

namespace inlay::report {

inline std::string json_number(double value, int digits) {
  return std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "null";
}

/// A JSON array of `text(item)` for each item.
template <class Range, class Text>
std::string json_list(const Range& items, Text text) {
  std::string list;
  for (const auto& item : items) list += (list.empty() ? "" : ",") + text(item);
  return "[" + list + "]";
}

/// A field of a CSV table, which is empty where there is no number.
inline std::string csv_number(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }

}  // namespace inlay::report
