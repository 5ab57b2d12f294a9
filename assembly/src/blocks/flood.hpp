#pragma once

#include "blocks/cut_faces.hpp"

namespace inlay::assembly {

/// Marks the cells just behind other grids' walls as seeds, and floods the bodies from them. In a tile where
/// the flood would leak, each cell is tested against the wall surface. Returns the number of such tiles.
/// Collective.
int flood_bodies(const Domain& domain, const std::vector<CutFace>& cut_faces, Iblank& iblank);

/// Marks as seeds the cells that hold a body, or a part of one, which is too thin to have made a hole.
/// Collective.
void cut_thin_bodies(const Domain& domain, const std::vector<CutFace>& cut_faces, Iblank& iblank);

}  // namespace inlay::assembly
