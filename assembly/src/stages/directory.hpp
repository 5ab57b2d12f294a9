#pragma once

#include <inlay/assembly/motion.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::assembly {

/// A few hundred cells of one rank that lie close together: the unit of work, and of deciding that two
/// regions cannot overlap.
struct Tile {
  Bounds bounds;                     ///< In the frame of its grid.
  double smallest = 0, largest = 0;  ///< Of its points' sizes.
  int grid = 0, rank = 0;
  int number = 0;  ///< By which its back end knows it.
};

/// Where all ranks' donors lie, and how fine they are.
class Directory {
 public:
  /// Takes the family of each grid. Grids of one family, as a root and its patches are, do not compete.
  explicit Directory(std::vector<int> families = {})
      : families_(std::move(families)), grids_(families_.size()) {}

  /// Replaces the tiles of the grids that have `changed`. This rank's `own` hold all its points, and those
  /// that it `offers` all its donors. Collective.
  void publish(const mesh::Comm& comm, const std::vector<bool>& changed, const std::vector<Tile>& own,
               std::vector<Tile> offers);

  int grid_count() const { return int(grids_.size()); }
  const std::vector<int>& families() const { return families_; }
  const std::vector<Tile>& own(int grid) const { return grids_[grid].own; }
  const std::vector<Tile>& offers(int grid) const { return grids_[grid].offers; }
  /// Of the grid's donors.
  Bounds bounds(int grid) const { return grids_[grid].tree.bounds(); }
  /// A row of the overlap matrix: the grids of other families that come within `margin` of this rank's part
  /// of `grid`, with each grid at its one of the `frames`.
  std::vector<int> rivals(int grid, std::span<const Rigid> frames, double margin) const;

  /// Calls `visit(tile)` for the grid's offers that reach into `region`, until it returns true.
  template <class Visit>
  bool search(int grid, const Bounds& region, Visit&& visit) const {
    const GridTiles& tiles = grids_[grid];
    return tiles.tree.search_within(
        region, [&](int n) { return tiles.offers[n].bounds.meets(region) && visit(tiles.offers[n]); });
  }

 private:
  struct GridTiles {
    std::vector<Tile> own, offers;
    BoundsTree tree;
  };

  std::vector<int> families_;
  std::vector<GridTiles> grids_;
};

}  // namespace inlay::assembly
