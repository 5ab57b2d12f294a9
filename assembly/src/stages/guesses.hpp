#pragma once

#include "large_lists.hpp"

namespace inlay::assembly {

/// Where the points of this rank were last found in other grids. A search that starts there is short, and has
/// the same result as any other.
class Guesses {
 public:
  struct Guess {
    int rank = -1, cell = -1;
  };

  explicit Guesses(int point_count) : heads_(filled_large(point_count, -1)) {}

  Guess recall(int point, int grid) const {
    const int place = find(point, grid);
    return place < 0 ? Guess{} : entries_[place].guess;
  }

  void remember(int point, int grid, const Guess& guess) {
    if (const int place = find(point, grid); place >= 0) {
      entries_[place].guess = guess;
      entries_[place].fresh = true;
    } else {
      entries_.push_back({point, grid, heads_[point], guess});
      heads_[point] = int(entries_.size()) - 1;
    }
  }

  /// Keeps only what was remembered since the last call, so that a moving body leaves no trail.
  void forget_stale() {
    for (const Entry& entry : entries_) heads_[entry.point] = -1;
    std::erase_if(entries_, [](const Entry& entry) { return !entry.fresh; });
    for (int place = 0; Entry & entry : entries_) {
      entry.next = heads_[entry.point];
      entry.fresh = false;
      heads_[entry.point] = place++;
    }
  }

 private:
  struct Entry {
    int point, grid, next;
    Guess guess;
    bool fresh = true;
  };

  int find(int point, int grid) const {
    int place = heads_[point];
    while (place >= 0 && entries_[place].grid != grid) place = entries_[place].next;
    return place;
  }

  std::vector<int> heads_;  // Of each point's list of entries.
  std::vector<Entry> entries_;
};

}  // namespace inlay::assembly
