#pragma once

#include "blocks/tiles.hpp"
#include "blocks/wall_gaps.hpp"

namespace inlay::assembly {

/// The search structures of this rank's share of a grid, which all stages read. The grid must outlive it.
struct Domain {
  /// Collective.
  Domain(const mesh::Territory& territory, const mesh::Grid& grid,
         const std::vector<Priority>& priorities = {})
      : topology(territory, grid),
        nesting(grid, topology.has_patches()),
        tiles(topology, priorities),
        walls(topology),
        gaps(topology, walls),
        frames(topology.clusters().size()) {}

  /// Catches up with new coordinates in the blocks that have `moved`. The grid must be whole. Collective.
  void follow(const std::vector<bool>& moved) {
    tiles.follow(moved);
    walls.follow();
    gaps = WallGaps(topology, walls);
  }

  Topology topology;
  mesh::Hierarchy nesting;
  Tiles tiles;
  BlockWalls walls;
  WallGaps gaps;
  std::vector<Rigid> frames;  ///< At rest: blocks move by their coordinates.
};

}  // namespace inlay::assembly
