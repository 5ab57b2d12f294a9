#pragma once

#include <optional>
#include <vector>

#include <inlay/assembly/options.hpp>

#include "blocks/topology.hpp"
#include "stages/directory.hpp"

namespace inlay::assembly {

/// A block of equal cells, in any orientation, where positions become indices by arithmetic.
struct Lattice {
  Point origin;
  std::array<Point, 3> gradients;  ///< Of each node index.
  double volume = 0;               ///< Of a cell.

  Point indices(const Point& point) const {
    const Point r = point - origin;
    return {dot(gradients[0], r), dot(gradients[1], r), dot(gradients[2], r)};
  }
};

/// Cuts the blocks into tiles of eight cells a side, which are the same on any territory, and measures them.
/// Holds nothing for each cell.
class Tiles {
 public:
  /// Collective.
  Tiles(const Topology& topology, const std::vector<Priority>& priorities);

  /// Measures the clusters of the blocks that have `moved` again. Collective.
  void follow(const std::vector<bool>& moved);

  /// Its grids are the clusters. Their offers leave out the layer at overset boundaries.
  const Directory& directory() const { return directory_; }
  mesh::BlockBox cells(const Tile& tile) const;
  /// Of the tile that holds `cell`.
  Box cells_around(const CellRef& cell) const;
  /// Whether that tile offers donors at `point`.
  bool offers(const CellRef& cell, const Point& point) const {
    const Tile* tile = offers_[number_of(cell)];
    return tile != nullptr && tile->bounds.contains(point);
  }
  const std::optional<Lattice>& lattice(int block) const { return lattices_[block]; }

  /// What a block's volumes and areas are multiplied by, for its priority and to break ties.
  double handicap(int block) const { return handicaps_[block]; }
  /// The measure by which cells compete: the smallest computes. `nodes` has those of the cell.
  double size(const CellRef& cell, const mesh::Block& nodes) const {
    const auto& lattice = lattices_[cell.block];
    return handicaps_[cell.block] *
           std::abs(lattice ? lattice->volume : cell_volume(nodes, topology_->dim(), cell.at));
  }

 private:
  static constexpr int levels = 3;
  static_assert(mesh::Territory::grain % (1 << levels) == 0);

  int number_of(const CellRef& cell) const {
    return firsts_[cell.block] + int(boxes_[cell.block].offset(coarsened(cell.at, 3, levels)));
  }
  void find_lattices(const std::vector<bool>& moved);
  void measure(const CellRef& first, std::vector<Tile>& own, std::vector<Tile>& offers) const;

  const Topology* topology_;
  std::vector<double> handicaps_;
  std::vector<std::optional<Lattice>> lattices_;
  std::vector<Box> boxes_;      // Of each block's tiles,
  std::vector<int> firsts_{0};  // whose numbers start here.
  Directory directory_;
  std::vector<const Tile*> offers_;  // By number.
};

/// The blocks of that name, with their patches. Throws an `InputError` that mentions `use` if there is none.
std::vector<int> blocks_named(const Topology& topology, const std::string& name, const std::string& use);

}  // namespace inlay::assembly
