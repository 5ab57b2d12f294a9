#pragma once

#include <vector>

#include <inlay/adapt/cycle.hpp>
#include <inlay/mesh/partition.hpp>

namespace inlay::adapt {

struct FineEstimate {
  Estimate estimate;
  mesh::Field indicator;  ///< Each compute cell's share of the remainder, smoothed.
};

/// Weighs the residual of the solution on `fine`, its grid refined once, with each of its adjoints. Nothing
/// is solved there, and only one tile of its equations exists at a time. Collective.
std::vector<FineEstimate> estimate_errors(const mesh::Partition& partition, const Cycle& cycle,
                                          const mesh::Grid& fine, const flow::Settings& settings);

}  // namespace inlay::adapt
