#pragma once

#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/domain.hpp>

namespace inlay::assembly {

/// The stages of `assemble` that follow the search structures, for the blocks that take part. Searches start
/// from the donors of the `earlier` receivers. Appends to `history`. Collective.
mesh::Overset run_stages(const mesh::Comm& comm, const Domain& domain, const Options& options,
                         History& history, std::span<const mesh::Receiver> earlier = {});

/// Marks the cells inside other components as `Role::flooded`, by X-rays, and returns those within the
/// offset from their walls. Collective.
std::vector<CellId> cut_by_xrays(const mesh::Comm& comm, const Domain& domain, Roles& roles);

}  // namespace inlay::assembly
