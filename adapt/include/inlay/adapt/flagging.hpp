#pragma once

#include <cstdint>
#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::adapt {

struct RankedCell {
  mesh::CellRef cell;
  double value = 0;
  int axis = 0;  ///< If the ranking is by axis.
};

/// Compute cells by falling indicator, cut where solver noise cannot move a cell across the cut.
class Ranking {
 public:
  /// Ranks the compute cells below `max_level` whose indicator is positive, ready for cuts near `wanted` or
  /// fewer. Throws RunError if the indicator of one is not finite. With `by_axis`, it has a component for
  /// each axis, and each is ranked.
  Ranking(const mesh::Grid& grid, const mesh::Overset& overset, const mesh::Field& indicator, int max_level,
          std::int64_t wanted, bool by_axis = false);

  /// The count near `wanted` at which the relative gap between values is largest. Ties stay together, so it
  /// may be well above `wanted`. Zero only if no cell is ranked.
  std::int64_t cut_near(std::int64_t wanted) const;

  /// The first `count` cells, in no useful order.
  std::vector<RankedCell> first(std::int64_t count) const;

  /// A value in the gap after the first `count` cells, which must be at least one.
  double threshold(std::int64_t count) const;

 private:
  std::vector<RankedCell> cells_;
};

/// The power of two, from 1 to 2^20, next below `value / threshold`.
int quantised(double value, double threshold);

}  // namespace inlay::adapt
