#pragma once

#include <span>

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

/// Smooth axisymmetric changes of the state in a rotating 3D frame: quadratic B-splines over the distance
/// from the axis and the height along it, for each variable, with the velocity in cylindrical components.
/// Their knots lie about as far apart as the root cells.
class RingBasis {
 public:
  /// Collective.
  explicit RingBasis(const Operator& equations);

  /// The number of splines outward, and along the axis. The first runs fastest, and each has `width`
  /// amplitudes.
  const std::array<int, 2>& counts() const { return counts_; }
  std::size_t size() const { return std::size_t(counts_[0]) * counts_[1] * width_; }

  /// The change in this rank's cells that the `amplitudes` make.
  void expand(std::span<const double> amplitudes, std::span<double> cells) const;
  /// Its transpose, of residuals that are scaled by the cells' perimeters. The ranks' parts add up.
  void project(std::span<const double> residuals, std::span<double> amplitudes) const;

 private:
  /// The three splines along one coordinate that cover a cell.
  struct Cover {
    int first = 0;
    std::array<float, 3> weights{};
  };
  struct Place {
    std::array<Cover, 2> covers;
    mesh::Point outward;
  };

  template <class Visit>
  void for_splines(const Place& place, const Visit& visit) const;

  const Operator& equations_;
  int width_;
  mesh::Point axis_;
  std::array<int, 2> counts_{1, 1};
  std::vector<Place> places_;
};

}  // namespace inlay::flow
