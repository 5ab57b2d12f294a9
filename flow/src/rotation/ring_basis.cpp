#include "rotation/ring_basis.hpp"

#include <inlay/mesh/metrics.hpp>

namespace inlay::flow {
namespace {

using mesh::Point;

/// A cell's place along one coordinate, and how far its root cell extends along it.
struct Sample {
  double at = 0, extent = 0, weight = 0;
};

/// Counts knots along one coordinate. They follow the cells that hold most of the volume at each value of it,
/// so that every spline is smooth on the grid.
class Knots {
 public:
  /// `unit` is the least length that matters near zero. Collective.
  Knots(const mesh::Comm& comm, std::span<const Sample> samples, double unit) : unit_(unit) {
    // With closer knots, the cells cannot tell the splines apart. More of them would cost too much to factor.
    constexpr double cells_a_knot = 1.5, most_knots = 40;
    double lowest = HUGE_VAL, high = -HUGE_VAL;
    for (const Sample& sample : samples) {
      lowest = std::min(lowest, sample.at - sample.extent / 2);
      high = std::max(high, sample.at + sample.extent / 2);
    }
    low_ = std::asinh(comm.min(lowest) / unit);
    step_ = (std::asinh(comm.max(high) / unit) - low_) / bins;
    std::vector<double> weights(bins), extents(bins);
    for (const auto& [at, extent, weight] : samples) {
      for (int bin = int(bin_of(at - extent / 2)); bin <= int(bin_of(at + extent / 2)); ++bin) {
        weights[bin] += weight / extent;
        extents[bin] += weight;
      }
    }
    comm.sum(weights);
    comm.sum(extents);
    for (int bin = 0; bin < bins; ++bin) {
      const double length = unit * (std::sinh(low_ + (bin + 1) * step_) - std::sinh(low_ + bin * step_));
      counts_.push_back(counts_.back() + (extents[bin] > 0 ? length * weights[bin] / extents[bin] : 0));
    }
    intervals_ = int(std::clamp(counts_.back() / cells_a_knot, 1.0, most_knots));
  }

  int intervals() const { return intervals_; }
  /// From zero to just under `intervals`.
  double operator()(double at) const {
    const double bin = bin_of(at);
    return (1 - 1e-9) * intervals_ * std::lerp(counts_[int(bin)], counts_[int(bin) + 1], bin - int(bin)) /
           counts_.back();
  }

 private:
  static constexpr int bins = 1024;

  double bin_of(double at) const {
    return std::clamp((std::asinh(at / unit_) - low_) / step_, 0.0, bins - 1e-9);
  }

  double unit_, low_ = 0, step_ = 0;
  std::vector<double> counts_{0};  // Of cells, up to each bin.
  int intervals_ = 1;
};

}  // namespace

RingBasis::RingBasis(const Operator& equations)
    : equations_(equations),
      width_(equations.width()),
      axis_(equations.settings().rotation->axis),
      places_(equations.cell_count()) {
  INLAY_ASSERT(equations.dim() == 3);
  const Rotation& rotation = *equations.settings().rotation;
  const mesh::Grid& grid = equations.slots().composite().grid();
  std::array<std::vector<Sample>, 2> samples;
  for (auto place = places_.begin(); const auto& [b, at] : equations.cells()) {
    const mesh::Block& block = grid.blocks[b];
    const Point arm = cell_centre(block, 3, at) - rotation.centre, across = arm - dot(arm, axis_) * axis_;
    const std::array ways{place++->outward = normalized(across), axis_};
    const double volume = std::abs(cell_volume(block, 3, at));
    const mesh::Index levels = grid.place(b).levels(3);
    for (int n = 0; n < 2; ++n) {
      double squares = 0;
      for (int a = 0; a < 3; ++a) {
        const Point edge = face_centre(block, 3, at, {a, true}) - face_centre(block, 3, at, {a, false});
        squares += std::pow(std::ldexp(dot(edge, ways[n]), levels[a]), 2);
      }
      samples[n].push_back({dot(arm, ways[n]), std::sqrt(squares) + 1e-9 * rotation.radius, volume});
    }
  }
  for (int n = 0; n < 2; ++n) {
    const Knots knots(equations.comm(), samples[n], rotation.radius / 4);
    counts_[n] = knots.intervals() + 2;
    for (std::size_t cell = 0; cell < places_.size(); ++cell) {
      const double at = knots(samples[n][cell].at);
      const auto t = float(at - int(at));
      places_[cell].covers[n] = {int(at), {(1 - t) * (1 - t) / 2, 0.5F + t * (1 - t), t * t / 2}};
    }
  }
}

template <class Visit>
void RingBasis::for_splines(const Place& place, const Visit& visit) const {
  const auto& [radial, axial] = place.covers;
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 3; ++i)
      visit(std::size_t(radial.first + i + (axial.first + j) * counts_[0]) * width_,
            double(radial.weights[i]) * axial.weights[j]);
  }
}

void RingBasis::expand(std::span<const double> amplitudes, std::span<double> cells) const {
  for (auto out = cells.begin(); const Place& place : places_) {
    State sum{};
    for_splines(place, [&](std::size_t first, double weight) {
      for (int v = 0; v < width_; ++v) sum[v] += weight * amplitudes[first + v];
    });
    const Point u = sum[1] * place.outward + sum[2] * cross(axis_, place.outward) + sum[3] * axis_;
    for (int a = 0; a < 3; ++a) sum[1 + a] = u[a];
    out = std::copy_n(sum.begin(), width_, out);
  }
}

void RingBasis::project(std::span<const double> residuals, std::span<double> amplitudes) const {
  std::ranges::fill(amplitudes, 0);
  for (std::size_t cell = 0; cell < places_.size(); ++cell) {
    const Place& place = places_[cell];
    State part{};
    for (int v = 0; v < width_; ++v) part[v] = equations_.perimeters()[cell] * residuals[cell * width_ + v];
    const Point momentum = velocity(part.data(), 3);
    part[1] = dot(momentum, place.outward);
    part[2] = dot(momentum, cross(axis_, place.outward));
    part[3] = dot(momentum, axis_);
    for_splines(place, [&](std::size_t first, double weight) {
      for (int v = 0; v < width_; ++v) amplitudes[first + v] += weight * part[v];
    });
  }
}

}  // namespace inlay::flow
