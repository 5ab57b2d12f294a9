#pragma once

#include <inlay/io/slabs.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::io {

/// The holes and the receivers of each zone as CGNS lists them, in the order of the file's cells. Each rank
/// writes those of its slabs.
class OversetLists {
 public:
  /// The receivers of one zone whose donors lie in one other.
  struct Connection {
    int block = 0, donor = 0;
    int count = 0;
    std::int64_t receivers = 0, cells = 0, fractions = 0;  ///< The offsets of its arrays in the file.
  };

  /// `dim` is the file's number of indices. Without an `overset`, all lists are empty. Collective.
  OversetLists(const Slabs& slabs, const mesh::Grid& grid, const mesh::Overset* overset, int dim);

  int hole_count(int block) const { return hole_counts_[block]; }
  /// Sorted. The caller sets their offsets.
  std::vector<Connection>& connections() { return connections_; }
  std::int64_t bytes() const;

  /// `start` is the offset of the zone's list.
  void put_holes(const Put& put, std::int64_t start, const Slab& slab,
                 std::span<const std::int32_t> iblank) const;
  void put_receivers(const Put& put) const;

 private:
  /// A receiver, in the file's indices.
  struct Entry {
    int slab = 0, donor = 0;
    mesh::Index cell, donor_cell;
    mesh::Point fraction;
  };
  /// Entries of one slab and one donor zone.
  struct Run {
    int slab = 0, donor = 0, count = 0;
    int connection = 0, first = 0;  // Where they belong.
  };

  void count_holes(const Slabs& slabs, const mesh::Overset& overset);
  void collect_entries(const Slabs& slabs, const mesh::Grid& grid, const mesh::Overset& overset);
  void place_runs(const Slabs& slabs);
  void append(std::vector<std::int32_t>& list, const mesh::Index& at) const;

  int dim_;
  std::vector<int> hole_counts_;   // Of each block.
  std::vector<int> holes_before_;  // Each slab, in its block.
  std::vector<Connection> connections_;
  std::vector<Entry> entries_;  // Of this rank's slabs, run after run.
  std::vector<Run> runs_;
};

}  // namespace inlay::io
