#pragma once

#include <inlay/assembly/domain.hpp>

namespace inlay::assembly {

/// Marks the cells that each cut holds as `Role::cut`. Collective.
void cut_explicitly(const mesh::Comm& comm, const Domain& domain, const std::vector<Cut>& cuts, Roles& roles);

/// Marks the cells just behind other grids' walls as seeds, and floods the bodies from them. A flood that
/// leaks is undone, and that hole is cut by testing each cell against the wall surface. Returns the number of
/// such leaks. Collective.
int cut_bodies(const mesh::Comm& comm, const Domain& domain, Roles& roles);

/// Bars the cells whose stencils reach a hole or an overset boundary. Collective.
void bar_incomplete(const mesh::Comm& comm, const Topology& topology, Roles& roles);

}  // namespace inlay::assembly
