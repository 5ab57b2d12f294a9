#pragma once

#include <inlay/assembly/assemble.hpp>

#include "holes/components.hpp"
#include "search/domain.hpp"

namespace inlay::assembly {

/// What an assembly of a moving grid takes over from the one before.
struct Earlier {
  std::span<const mesh::Receiver> receivers;  ///< Searches start from their donors.
  std::vector<Rigid> motions;                 ///< By cluster, as they are now.
  std::vector<Component> components;          ///< With their X-rays. Empty if there are none that still hold.
};

/// The stages of `assemble` that follow the search structures, for the blocks that take part. Appends to
/// `history`. Collective.
mesh::Overset run_stages(const mesh::Comm& comm, const Domain& domain, const Options& options,
                         History& history, Earlier& earlier);

/// Marks the cells inside other components as `Status::flooded`, by X-rays, and returns those within the
/// offset from their walls. Collective.
std::vector<CellId> cut_by_xrays(const mesh::Comm& comm, const Domain& domain, Earlier& earlier,
                                 Iblank& iblank);

}  // namespace inlay::assembly
