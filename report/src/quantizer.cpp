#include "quantizer.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include <inlay/report/result.hpp>

namespace inlay::report {
namespace {

/// The value that has `below` of all ranks' `values` before it. They are not negative, so their bits are in
/// their order, and a histogram finds one byte after another.
double nth_value(const mesh::Comm& comm, std::vector<double> values, std::int64_t below) {
  std::uint64_t bits = 0;
  for (int shift = 56; shift >= 0; shift -= 8) {
    const auto byte_of = [&](double value) { return std::bit_cast<std::uint64_t>(value) >> shift & 255; };
    std::array<double, 256> counts{};
    for (const double value : values) ++counts[byte_of(value)];
    comm.sum(counts);
    std::uint64_t byte = 0;
    while (double(below) >= counts[byte]) below -= std::int64_t(counts[byte++]);
    std::erase_if(values, [&](double value) { return byte_of(value) != byte; });
    bits |= byte << shift;
  }
  return std::bit_cast<double>(bits);
}

}  // namespace

Quantizer::Quantizer(const mesh::Comm& comm, const Layer& layer, std::vector<double> values)
    : name_(layer.name), scale_(layer.scale) {
  std::erase_if(values,
                [&](double v) { return !std::isfinite(v) || (scale_ == Scale::logarithmic && v <= 0); });
  const std::int64_t count = comm.sum(std::int64_t(values.size()));
  if (count == 0) return;
  if (scale_ == Scale::two_sided) {
    for (double& value : values) value = std::abs(value);
    const auto quantile = [&](double share) {
      return nth_value(comm, values, std::int64_t(share * double(count - 1)));
    };
    const double median = quantile(0.5), largest = quantile(0.998);
    knee_ = std::max({median, 1e-3 * largest, 1e-300});
    hi_ = std::max(stretch(largest), 1e-3);
    lo_ = -hi_;
    return;
  }
  hi_ = stretch(comm.max(values.empty() ? -HUGE_VAL : std::ranges::max(values)));
  lo_ = stretch(comm.min(values.empty() ? HUGE_VAL : std::ranges::min(values)));
  if (scale_ == Scale::logarithmic) lo_ = std::max(lo_, hi_ - 5);
  hi_ = std::max(hi_, lo_ + 1e-4 * (1 + std::abs(lo_)));
}

double Quantizer::stretch(double value) const {
  if (scale_ == Scale::logarithmic) return std::log10(std::max(value, 1e-300));
  return scale_ == Scale::two_sided ? std::asinh(value / knee_) : value;
}

std::uint8_t Quantizer::operator()(double value) const {
  const double share = (stretch(value) - lo_) / (hi_ - lo_);
  return std::isnan(share) ? 0 : std::uint8_t(1 + std::lround(254 * std::clamp(share, 0.0, 1.0)));
}

std::string Quantizer::json() const {
  constexpr std::array scales{"linear", "logarithmic", "two_sided"};
  return fmt::format(R"({{"name":{},"scale":"{}","lo":{},"hi":{},"knee":{}}})", json_string(name_),
                     scales[int(scale_)], lo_, hi_, knee_);
}

}  // namespace inlay::report
