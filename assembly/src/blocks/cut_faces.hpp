#pragma once

#include "blocks/domain.hpp"

namespace inlay::assembly {

/// Walls that pass between a cell's centre and the centre of one of its faces.
struct CutFace {
  CellId cell = 0;
  std::uint8_t face = 0;
  bool centre_behind = false, face_behind = false;
};

/// Every such place in this rank's cells. A wall does not cut a grid that has the same wall.
std::vector<CutFace> find_cut_faces(const Domain& domain);

/// Whether the cell's centre is inside another grid's body: whether a good part of the rays from it meet a
/// wall from behind. Walls may overlap, run on inside each other, and end on symmetry planes.
bool inside_a_body(const Domain& domain, const CellRef& cell);

}  // namespace inlay::assembly
