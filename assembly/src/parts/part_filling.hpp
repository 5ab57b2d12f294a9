#pragma once

#include "parts/part_backend.hpp"
#include "stages/stages.hpp"

namespace inlay::assembly {

/// The points that an update uncovered, and how they get a state.
class PartFilling {
 public:
  /// Collective.
  PartFilling(const PartBackend& backend, Uncovering uncovering);

  const std::vector<std::int64_t>& entries() const { return entries_; }
  /// Collective.
  void fill(Arrays values, int components) const;

 private:
  const PartGraph* graph_;
  std::vector<std::int64_t> entries_;
  Exchange exchange_;
  Uncovering uncovering_;
};

}  // namespace inlay::assembly
