#pragma once

#include <vector>

#include <inlay/mesh/ranks/partition.hpp>

#include "estimate/blunt_bases.hpp"

namespace inlay::adapt {

/// Diffuses an amount between neighbouring compute cells, across levels too, and keeps its total. Collective.
class Smoothing {
 public:
  /// Nothing passes into or out of the cells of `bases`: refining their neighbours would not remove their
  /// error.
  Smoothing(const mesh::Partition& partition, const mesh::Composite& composite, const BluntBases& bases = {});

  /// `amounts` has `width` numbers for each of this rank's cells: one, or one for each axis.
  std::vector<double> apply(std::vector<double> amounts, int passes, int width = 1) const;
  const mesh::Comm& comm() const { return halo_.comm(); }

 private:
  struct Link {
    int fine = 0, other = 0;
    float share = 1;             // Of the other cell that is as large as the fine one.
    std::array<char, 3> axis{};  // The other cell's, for each of the fine one's.
  };

  int slot_count_ = 0;
  double rate_;
  std::vector<Link> links_;
  mesh::Halo halo_;
};

}  // namespace inlay::adapt
