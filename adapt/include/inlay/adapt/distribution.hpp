#pragma once

#include <inlay/adapt/driver.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// What each rank keeps of a cycle.
namespace inlay::adapt {

/// Whether the cycles that start from this grid are distributed. A rank must be able to make any node of a
/// patch from the roots and the surface, which it cannot if the patches are interpolated, or came from a
/// file.
bool is_distributed(const Problem& problem, const mesh::Grid& start);

/// Gives a cycle that has its assembly a balanced `territory`. Of the nodes, it reads only the roots'.
/// Collective.
void distribute(const mesh::Comm& comm, Cycle& cycle);

/// The cycle's own territory, or else a balanced one in which each rank keeps everything. Collective.
mesh::Territory territory_of(const mesh::Comm& comm, const Cycle& cycle);

}  // namespace inlay::adapt
