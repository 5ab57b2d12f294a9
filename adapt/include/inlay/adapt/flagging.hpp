#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::adapt {

struct RankedCell {
  mesh::CellRef cell;
  double value = 0;
  int axis = 0;  ///< If the ranking is by axis.
};

/// The compute cells of `status` that are below `max_level` and whose indicator is not zero. Throws RunError
/// if that of one is not finite. With `by_axis`, it has a component for each axis, and each is listed.
std::vector<RankedCell> cells_to_rank(const mesh::Grid& grid, const mesh::PerCell<mesh::Status>& status,
                                      const mesh::Field& indicator, int max_level, bool by_axis = false);

/// All ranks' cells by falling value, cut where solver noise cannot move a cell across the cut. Each rank
/// keeps its own, and every method is collective.
class Ranking {
 public:
  Ranking(const mesh::Comm& comm, std::vector<RankedCell> cells);

  /// The count near `wanted` at which the relative gap between values is largest. Ties stay together, so it
  /// may be well above `wanted`. Zero only if no cell is ranked.
  std::int64_t cut_near(std::int64_t wanted) const;

  /// This rank's cells among the first `count`, which must be such a cut.
  std::span<const RankedCell> first(std::int64_t count) const;

  /// A value in the gap after the first `count` cells, which must be at least one.
  double threshold(std::int64_t count) const;

 private:
  std::span<const RankedCell> own_from(double least) const;
  double value_at(std::int64_t place) const;

  mesh::Comm comm_;
  std::vector<RankedCell> cells_;
  std::int64_t size_;  // Over all ranks.
};

/// The power of two, from 1 to 2^20, next below `value / threshold`.
int quantised(double value, double threshold);

}  // namespace inlay::adapt
