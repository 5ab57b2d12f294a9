#pragma once

#include <vector>

#include <inlay/geometry/surface.hpp>
#include <inlay/mesh/ranks/partition.hpp>

#include "estimate/error_bar.hpp"

namespace inlay::adapt {

struct FineEstimate {
  ErrorTerms terms;
  mesh::Field indicator;       ///< Each compute cell's share of the interpolated flow's remainder, smoothed.
  mesh::Field axis_indicator;  ///< The same for each axis, if asked for.
};

struct FineEstimates {
  std::vector<FineEstimate> objectives;
  std::vector<mesh::CellRef> folding;  ///< The cells of all ranks that would have a folded child.
};

/// Weighs the residual of the solution on its grid refined once, with each of its adjoints. Only the rough
/// places are solved there, and each rank makes only its window of that grid. Collective.
FineEstimates estimate_errors(const mesh::Partition& partition, const Cycle& cycle,
                              const flow::Settings& settings,
                              const std::shared_ptr<const geometry::Surface>& surface, bool by_axis);

}  // namespace inlay::adapt
