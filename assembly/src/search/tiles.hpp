#pragma once

#include <optional>
#include <vector>

#include <inlay/assembly/bounds.hpp>
#include <inlay/assembly/options.hpp>
#include <inlay/mesh/comm.hpp>

#include "search/topology.hpp"

namespace inlay::assembly {

/// A small box of cells: the unit of work, and of deciding that two regions cannot overlap.
struct Tile {
  int block = 0;
  Box cells;
  Bounds bounds;
  Bounds donor_bounds;               ///< Without the layer at overset boundaries, which never gives donors.
  double smallest = 0, largest = 0;  ///< Of `Tiles::size`.
};

/// A block of equal cells, in any orientation, where positions become indices by arithmetic.
struct Lattice {
  Point origin;
  std::array<Point, 3> gradients;  ///< Of each node index.

  Point indices(const Point& point) const {
    const Point r = point - origin;
    return {dot(gradients[0], r), dot(gradients[1], r), dot(gradients[2], r)};
  }
};

/// Where the blocks lie and how fine they are. Holds nothing for each cell.
class Tiles {
 public:
  /// Collective.
  Tiles(const mesh::Comm& comm, const Topology& topology, const std::vector<Priority>& priorities);

  /// Measures the blocks that have `moved` again. Collective.
  void follow(const mesh::Comm& comm, const std::vector<bool>& moved);

  const std::vector<Tile>& all() const { return tiles_; }
  const std::optional<Lattice>& lattice(int block) const { return lattices_[block]; }
  /// The block's row of the overlap matrix: the clusters of other families that may overlap it.
  const std::vector<int>& overlaps(int block) const { return overlaps_[block]; }

  /// Of the cluster's donors.
  Bounds bounds(int cluster) const { return trees_[cluster].bounds(); }

  /// What a block's volumes and areas are multiplied by, for its priority and to break ties.
  double handicap(int block) const { return handicaps_[block]; }
  /// The measure by which cells compete: the smallest computes.
  double size(const CellRef& cell) const;

  /// Calls `visit(tile)` for the cluster's tiles whose donors reach into `region`, until it returns true.
  template <class Visit>
  bool search(int cluster, const Bounds& region, Visit&& visit) const {
    return trees_[cluster].search_within(region, [&](int item) {
      const Tile& tile = tiles_[members_[cluster][item]];
      return tile.donor_bounds.meets(region) && visit(tile);
    });
  }

 private:
  void measure(Tile& tile) const;
  void find_overlaps();

  const Topology* topology_;
  std::vector<double> handicaps_;
  std::vector<std::optional<Lattice>> lattices_;
  std::vector<Tile> tiles_;
  std::vector<std::vector<int>> members_, overlaps_;
  std::vector<BoundsTree> trees_;
};

/// The blocks of that name, with their patches. Throws an `InputError` that mentions `use` if there is none.
std::vector<int> blocks_named(const Topology& topology, const std::string& name, const std::string& use);

}  // namespace inlay::assembly
