#pragma once

#include "search/domain.hpp"

namespace inlay::assembly {

/// Implicit hole cutting: a cell yields where a smaller cell of another grid, or a finer patch of its own,
/// can compute. Collective.
///
/// The searches are balanced over the ranks by `tile_seconds` if it is from an earlier assembly of these
/// blocks, and otherwise by their number. It receives this call's times.
void cut_implicitly(const mesh::Comm& comm, const Domain& domain, Iblank& iblank,
                    std::vector<double>& tile_seconds);

/// The part of that in which cells yield to their own patches. Not collective.
void yield_to_patches(const Domain& domain, Iblank& iblank);

/// Lets the cells that yielded compute again where they touch a compute cell, if only at a corner.
/// Collective.
void widen_overlap(const mesh::Comm& comm, const Topology& topology, Iblank& iblank);

}  // namespace inlay::assembly
