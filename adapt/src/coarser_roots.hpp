#pragma once

#include <optional>

#include <inlay/adapt/cycle.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::adapt {

/// The grid of `cycle` without every other node along a direction that has next to none of its error, if
/// there is one. Grids with patches or overlaps stay as they are. Collective.
std::optional<mesh::Grid> coarser_roots(const mesh::Comm& comm, const Cycle& cycle);

}  // namespace inlay::adapt
