#pragma once

#include <map>

#include <inlay/assembly/part.hpp>
#include <inlay/mesh/comm.hpp>

#include "zipper/stitches.hpp"

namespace inlay::assembly {

/// What the zipper needs to know of a back end's wall faces.
struct ZipperFaces {
  std::vector<bool> computes;  ///< Whether the solver has a force of its own on each.
  std::vector<int> refined;    ///< Those of them that lie under a finer grid of their own family.
  /// What a face's area is multiplied by, for its priority and to break ties.
  std::function<double(int face)> handicap;
  /// The face beyond the edge from corner `n` to the next, or in 2D beyond corner `n`. None at an open end.
  std::function<std::optional<int>(int face, int n)> mate;
};

/// Of a face that counts as it is.
FaceShare whole_share(const Walls& walls, int face);

struct ZippedWalls {
  std::map<int, FaceShare> shares;  ///< Of the faces that differ from their own geometry.
  std::vector<Stitch> stitches;
};

/// Makes one watertight surface of the faces that compute: where they overlap, keeps the finest, and zips the
/// gaps between those kept. Collective.
ZippedWalls zip_walls(const mesh::Comm& comm, const Walls& walls, const ZipperFaces& faces);

}  // namespace inlay::assembly
