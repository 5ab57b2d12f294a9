#pragma once

#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::io {

/// Gives the other ranks all of rank zero's `grid` but its nodes. Collective.
void broadcast_outline(const mesh::Comm& comm, mesh::Grid& grid);

}  // namespace inlay::io
