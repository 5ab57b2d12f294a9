#pragma once

#include <inlay/report/view.hpp>

namespace inlay::report {

/// Rounds a layer's values to one byte each, evenly spaced from `lo` to `hi` once they are stretched by its
/// scale.
class Quantizer {
 public:
  /// Fits the `values` of all ranks. Collective.
  Quantizer(const mesh::Comm& comm, const Layer& layer, std::vector<double> values);

  /// Zero stands for no value.
  std::uint8_t operator()(double value) const;
  std::string json() const;

 private:
  double stretch(double value) const;

  std::string name_;
  Scale scale_;
  double lo_ = 0, hi_ = 1;
  double knee_ = 1;  // Where a two-sided scale turns logarithmic.
};

}  // namespace inlay::report
