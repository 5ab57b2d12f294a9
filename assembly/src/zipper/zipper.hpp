#pragma once

#include <inlay/mesh/overset.hpp>

#include "search/domain.hpp"

namespace inlay::assembly {

/// Makes one watertight surface of the wall faces of compute cells: where they overlap, keeps the finest, and
/// zips the gaps between those kept. Returns the faces that then differ from their own geometry. Collective.
std::vector<mesh::WallShare> zip_walls(const mesh::Comm& comm, const Domain& domain, const Iblank& iblank);

}  // namespace inlay::assembly
