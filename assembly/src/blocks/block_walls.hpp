#pragma once

#include "blocks/topology.hpp"
#include "holes/components.hpp"
#include "search/walls.hpp"

namespace inlay::assembly {

/// The walls of all blocks, whose grids are the clusters, and the cells that they belong to.
class BlockWalls : public Walls {
 public:
  /// Collective.
  explicit BlockWalls(const Topology& topology);

  /// Catches up with new coordinates. Collective.
  void follow();
  /// Frees their memory. They can then only be destroyed.
  void release() { Walls::operator=({dim(), {}, 0}); }

  /// The faces of one boundary are numbered from `first`, in the order of its cells.
  struct Range {
    int block = 0;
    Face face;
    Box cells;
    int first = 0, family = 0;

    int face_at(const Index& cell) const { return first + int(cells.offset(cell)); }
  };
  std::span<const Range> ranges(int block) const {
    return std::span(ranges_).subspan(spans_[block].first, spans_[block].second);
  }
  std::pair<CellRef, Face> place_of(int face) const;
  /// See `ZipperFaces::mate`.
  std::optional<int> mate(int face, int n) const;
  /// Of the roots' walls, in the frames of their clusters at these `motions`.
  std::vector<Facet> facets(std::span<const Rigid> motions) const;

 private:
  const Range& range_of(int face) const;
  void add_faces(const Range& range);

  const Topology* topology_;
  int node_count_ = 0;
  std::vector<Range> ranges_;
  std::vector<std::pair<int, int>> spans_;  // Each block's first range, and their count.
};

}  // namespace inlay::assembly
