#pragma once

#include <inlay/assembly/quality.hpp>

#include "parts/part_tiles.hpp"
#include "parts/part_walls.hpp"
#include "stages/iblank.hpp"

namespace inlay::assembly {

/// The shares of the parts' wall faces. Few steps of a motion need them, so they are found when first asked
/// for, without communication.
class PartZipper {
 public:
  PartZipper() = default;
  /// Takes the result of `gather_walls`, and whether any of them overlap. Collective.
  PartZipper(const PartGraph& graph, const PartTiles& tiles, std::vector<PartWall> faces, bool overlap);

  /// Notes which faces compute after an assembly, and where they are. Collective.
  void follow(const Iblank& status, std::span<const Rigid> motions);

  std::span<const FaceShare> shares(int part);
  WettedSurface surface();

 private:
  void zip();

  const PartGraph* graph_ = nullptr;
  const PartTiles* tiles_ = nullptr;
  std::vector<PartWall> faces_;
  bool overlap_ = false;
  int first_ = 0;  // The number of this rank's first face.
  std::vector<Rigid> motions_;
  std::vector<char> computes_;     // By number.
  std::vector<FaceShare> shares_;  // By number. Empty until they are asked for.
  WettedSurface surface_;
};

}  // namespace inlay::assembly
