#pragma once

#include "holes/cut_faces.hpp"

namespace inlay::assembly {

/// Marks the cells that each cut holds as `Status::cut`. Collective.
void cut_explicitly(const mesh::Comm& comm, const Domain& domain, const std::vector<Cut>& cuts,
                    Iblank& iblank);

/// Marks the cells just behind other grids' walls as seeds, and floods the bodies from them. A flood that
/// leaks is undone, and that hole is cut by testing each cell against the wall surface. Returns the number of
/// such leaks. Collective.
int cut_bodies(const mesh::Comm& comm, const Domain& domain, Iblank& iblank);

/// Marks as seeds the cells that hold a body, or a part of one, which is too thin to have made a hole.
void cut_thin_bodies(const Domain& domain, const std::vector<CutFace>& cut_faces, Iblank& iblank);

/// Marks as `interpolated` the cells whose stencils reach a hole or an overset boundary. Returns those that
/// lack only their furthest cell, beyond such a boundary. Collective.
std::vector<CellId> mark_incomplete_stencils(const mesh::Comm& comm, const Topology& topology,
                                             Iblank& iblank);

}  // namespace inlay::assembly
