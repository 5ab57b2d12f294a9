#pragma once

#include <functional>
#include <optional>
#include <span>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::flow {

/// The few cells that hold all of the sum of `misfits` but `rest`, with `layers` of their `neighbours`: this
/// rank's, in rising order. Returns nothing if they are more than `most_share` of all cells. Collective.
/// `thickness(cell)` is the share of a layer that a cell counts for.
std::optional<std::vector<int>> trouble_spots(const mesh::Comm& comm, std::span<const double> misfits,
                                              double rest, const linalg::Pattern& neighbours, int layers,
                                              const std::function<float(int)>& thickness, double most_share);

}  // namespace inlay::flow
