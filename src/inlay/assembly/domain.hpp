#pragma once

#include <inlay/assembly/tiles.hpp>
#include <inlay/assembly/wall_gaps.hpp>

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

  Topology topology;
  mesh::Hierarchy nesting;
  Tiles tiles;
  Walls walls;
  WallGaps gaps;
};

}  // namespace inlay::assembly
