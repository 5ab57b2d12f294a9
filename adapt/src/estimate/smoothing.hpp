#pragma once

#include <vector>

#include <inlay/mesh/partition.hpp>

namespace inlay::adapt {

/// Diffuses an amount between neighbouring compute cells, across levels too, and keeps its total. Collective.
class Smoothing {
 public:
  Smoothing(const mesh::Partition& partition, const mesh::Composite& composite);

  /// `amounts` has one number for each of this rank's cells.
  std::vector<double> apply(std::vector<double> amounts, int passes) const;

 private:
  struct Link {
    int fine = 0, other = 0;
    double share = 1;  // Of the other cell that is as large as the fine one.
  };

  int slot_count_ = 0;
  double rate_;
  std::vector<Link> links_;
  mesh::Halo halo_;
};

}  // namespace inlay::adapt
