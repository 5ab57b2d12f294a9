#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace inlay::mesh {

/// Disjoint sets of the numbers below a count. Each is named by its lowest member.
class Sets {
 public:
  explicit Sets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  int find(int n) {
    while (parents_[n] != n) n = parents_[n] = parents_[parents_[n]];
    return n;
  }
  void join(int a, int b) {
    const int first = find(a), second = find(b);
    parents_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<int> parents_;
};

}  // namespace inlay::mesh
