#pragma once

#include <array>
#include <vector>

#include <inlay/linalg/block_matrix.hpp>

namespace inlay::linalg {

/// One node of an elimination tree. Unknowns are named by their place in the order of elimination.
struct Front {
  int first = 0, last = 0;  ///< It eliminates the unknowns [first, last).
  std::vector<int> border;  ///< The later unknowns that those are coupled to, sorted.
  std::array<int, 2> children{-1, -1};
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

/// Orders a square pattern by nested dissection, with METIS's separators or the level sets of breadth-first
/// searches, whichever are better. The first cuts give each of `ranks` ranks a subtree.
Dissection dissect(const Pattern& pattern, int ranks);

}  // namespace inlay::linalg
