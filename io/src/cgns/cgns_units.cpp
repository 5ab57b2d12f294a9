#include "cgns/cgns_units.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include <inlay/io/text.hpp>

namespace inlay::io {
namespace {

std::pair<double, double> conversion_of(const CgnsNode& array) {
  const auto nodes = array.labelled("DataConversion_t");
  if (nodes.empty()) return {1, 0};
  const std::vector<double> numbers = nodes[0].reals();
  if (numbers.size() != 2 || !std::isfinite(numbers[0] + numbers[1]) || numbers[0] == 0)
    nodes[0].refuse("is not a scale and an offset");
  return {numbers[0], numbers[1]};
}

double factor_of(const std::string& unit) {
  static const std::map<std::string, double> factors{
      {"Gram", 1e-3},       {"Slug", 14.59390294}, {"PoundMass", 0.45359237},
      {"Centimeter", 1e-2}, {"Millimeter", 1e-3},  {"Foot", 0.3048},
      {"Inch", 0.0254},     {"Rankine", 5.0 / 9},  {"Fahrenheit", 5.0 / 9}};
  const auto found = factors.find(unit);
  return found == factors.end() ? 1 : found->second;
}

}  // namespace

std::vector<double> converted_reals(const CgnsNode& array, const std::optional<mesh::Box>& part) {
  std::vector<double> values = part ? array.reals(*part) : array.reals();
  if (const auto [scale, offset] = conversion_of(array); scale != 1 || offset != 0) {
    for (double& value : values) value = value * scale + offset;
  }
  return values;
}

double conversion_scale(const CgnsNode& array) { return conversion_of(array).first; }

Units Units::within(const CgnsNode& node) const {
  Units inner = *this;
  for (const CgnsNode& units : node.labelled("DimensionalUnits_t")) inner.units_ = units.copy();
  for (const CgnsNode& kind : node.labelled("DataClass_t")) inner.class_ = kind.copy();
  if (!node.labelled("DataConversion_t").empty()) {
    const std::string converted = "Dimensional";
    inner.class_ = {"DataClass", "DataClass_t", "C1", {int(converted.size())}, converted};
  }
  return inner;
}

Units Units::within(const mesh::FileNodes& children) const {
  Units inner = *this;
  for (const mesh::FileNode& child : children) {
    if (child.label == "DimensionalUnits_t") inner.units_ = child;
  }
  return inner;
}

// The units of mass, length, time, temperature and angle follow each other, in 32 characters each.
std::string Units::word(int n) const {
  constexpr std::size_t width = 32;
  if (!units_ || units_->text.size() <= n * width) return "";
  const std::string padded = units_->text.substr(n * width, width);
  return std::string(trimmed(padded.c_str()));
}

double Units::in_si(const std::string& quantity, double value) const {
  if (class_ && !class_->text.starts_with("Dimensional")) return value;
  if (quantity.starts_with("Pressure")) return value * factor_of(word(0)) / factor_of(word(1));
  if (quantity.starts_with("Density")) return value * factor_of(word(0)) / std::pow(factor_of(word(1)), 3);
  if (!quantity.starts_with("Temperature")) return value;
  const double zero = word(3) == "Celsius" || word(3) == "Celcius" ? 273.15
                      : word(3) == "Fahrenheit"                    ? 459.67
                                                                   : 0;
  return (value + zero) * factor_of(word(3));
}

std::string Units::length() const { return word(1) == "Null" ? "" : word(1); }

double Units::metres() const { return factor_of(word(1)); }

double Units::radians() const { return word(4) == "Degree" ? std::numbers::pi / 180 : 1; }

mesh::FileNodes Units::nodes() const {
  mesh::FileNodes both;
  if (class_) both.push_back(*class_);
  if (units_) both.push_back(*units_);
  return both;
}

}  // namespace inlay::io
