#pragma once

#include <vector>

#include <inlay/mesh/ranks/partition.hpp>

namespace inlay::adapt {

/// Passes the error of a cell that reads an overset fringe on to the donor, where that has stayed much
/// coarser. The error then comes from the donor's data, and refining the cell would only resolve their jumps.
/// `errors` has one number for each of this rank's cells. Collective.
void blame_coarse_donors(const mesh::Partition& partition, const mesh::Composite& composite,
                         std::vector<double>& errors);

}  // namespace inlay::adapt
