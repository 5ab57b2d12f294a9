#pragma once

#include "search/tiles.hpp"
#include "search/wall_gaps.hpp"

namespace inlay::assembly {

/// The search structures of a grid, which all stages read. The grid must outlive it.
struct Domain {
  /// Collective.
  Domain(const mesh::Comm& comm, const mesh::Grid& grid, const std::vector<Priority>& priorities = {})
      : topology(grid),
        nesting(grid),
        tiles(comm, topology, priorities),
        walls(topology),
        gaps(comm, topology, walls) {}
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;

  /// Catches up with new coordinates in the blocks that have `moved`. Collective.
  void follow(const mesh::Comm& comm, const std::vector<bool>& moved) {
    tiles.follow(comm, moved);
    walls.follow();
    gaps = WallGaps(comm, topology, walls);
  }

  Topology topology;
  mesh::Hierarchy nesting;
  Tiles tiles;
  Walls walls;
  WallGaps gaps;
};

}  // namespace inlay::assembly
