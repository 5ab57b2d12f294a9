#pragma once

#include <vector>

#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// Divides the space where several grids compute evenly among them, so that a sum over cells counts it once.
/// Each cell is sampled at the centres of its children. Collective; every rank gets all.
std::vector<mesh::SharedVolume> shared_volumes(const mesh::Comm& comm, const mesh::Grid& grid,
                                               const mesh::Overset& overset);

}  // namespace inlay::assembly
