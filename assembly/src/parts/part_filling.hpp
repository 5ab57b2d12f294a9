#pragma once

#include "parts/part_donors.hpp"

namespace inlay::assembly {

/// The points that an update uncovered, and how they get a state.
class PartFilling {
 public:
  /// For those that compute by `iblank`, but held no state `before`. Collective.
  PartFilling(const PartDonors& donors, std::span<const mesh::Status> before, const Iblank& iblank);

  const std::vector<std::int64_t>& entries() const { return entries_; }
  /// Collective.
  void fill(Arrays values, int components) const;

 private:
  const PartGraph* graph_;
  std::vector<std::int64_t> entries_;
  Exchange exchange_;
  std::vector<int> unserved_;  // The points that no other grid can fill.
  Iblank known_;               // `compute` for those that hold a state once the others are filled.
};

}  // namespace inlay::assembly
