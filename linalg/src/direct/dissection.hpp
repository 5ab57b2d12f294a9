#pragma once

#include <vector>

#include <inlay/linalg/block_matrix.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::linalg {

/// One node of an elimination tree. Unknowns are named by their place in the order of elimination.
struct Front {
  int first = 0, last = 0;  ///< It eliminates the unknowns [first, last).
  std::vector<int> border;  ///< The later unknowns that those are coupled to, sorted.
  std::vector<int> children;
  int owner = 0;  ///< The rank that works on it, or -1 if all do.

  int pivots() const { return last - first; }
  int extent() const { return pivots() + int(border.size()); }
  /// The index of an unknown among the pivots and the border.
  int local(int unknown) const {
    INLAY_ASSERT(unknown >= first && (unknown < last || std::ranges::binary_search(border, unknown)));
    return unknown < last ? unknown - first
                          : pivots() + int(std::ranges::lower_bound(border, unknown) - border.begin());
  }
};

struct Dissection {
  std::vector<int> places;    ///< Of each row, in the order of elimination.
  std::vector<Front> fronts;  ///< Children before their parents.
};

/// Orders a square pattern, which every rank holds, by Scotch's nested dissection, and deals its subtrees to
/// the ranks. Collective.
Dissection dissect(const mesh::Comm& comm, const Pattern& pattern);

}  // namespace inlay::linalg
