#pragma once

#include <vector>

#include <inlay/mesh/partition.hpp>

#include "estimate/error_bar.hpp"
#include "nodes/fine_grid.hpp"

namespace inlay::adapt {

struct FineEstimate {
  ErrorTerms terms;
  mesh::Field indicator;       ///< Each compute cell's share of the interpolated flow's remainder, smoothed.
  mesh::Field axis_indicator;  ///< The same for each axis, if asked for.
};

/// Weighs the residual of the solution on `fine`, its grid refined once, with each of its adjoints. Only
/// the rough places are solved there, and one tile of its equations exists at a time. `fine` must hold the
/// window round this rank's cells, and may be left with another. Collective.
std::vector<FineEstimate> estimate_errors(const mesh::Partition& partition, const Cycle& cycle,
                                          FineGrid& fine, const flow::Settings& settings, bool by_axis);

}  // namespace inlay::adapt
