#include "direct/dissection.hpp"

#include <metis.h>

#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <tuple>

namespace inlay::linalg {
namespace {

Pattern symmetrised(const Pattern& pattern) {
  std::vector<std::pair<int, int>> entries;
  for (int row = 0; row < pattern.rows(); ++row) {
    for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; ++n) {
      entries.emplace_back(row, pattern.columns[n]);
      entries.emplace_back(pattern.columns[n], row);
    }
  }
  return {pattern.rows(), entries};
}

class Dissector {
 public:
  explicit Dissector(const Pattern& pattern)
      : graph_(symmetrised(pattern)), order_(pattern.rows()), marks_(pattern.rows(), outside) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  Dissection run(int ranks) {
    split(0, graph_.rows(), 0, ranks);
    Dissection result{std::vector<int>(order_.size()), std::move(fronts_)};
    for (int place = 0; place < order_.size(); ++place) result.places[order_[place]] = place;
    for (Front& front : result.fronts) find_border(front, result);
    return result;
  }

 private:
  static constexpr int outside = -2, unseen = -1;
  static constexpr int leaf_size = 4, least_multilevel = 1000;

  /// The vertices in the order of one search, and the stretch of them that separates the rest.
  struct Cut {
    std::vector<int> vertices;
    int begin = 0, end = 0;
    double cost = std::numeric_limits<double>::infinity();
  };

  std::span<const int> neighbours(int vertex) const {
    return {graph_.columns.data() + graph_.starts[vertex], graph_.columns.data() + graph_.starts[vertex + 1]};
  }

  /// What a cut should be: `share` of the vertices before it, and the power of the imbalance in its cost.
  struct Balance {
    double share, imbalance_power;

    double cost(int begin, int end, std::size_t size) const {
      const double before = begin / share, after = double(size - end) / (1 - share);
      if (before == 0 || after == 0) return std::numeric_limits<double>::infinity();
      return (end - begin + 0.1) *
             std::pow((before + after) * (before + after) / (before * after), imbalance_power);
    }
  };

  /// METIS's separator. Among nested patches it is far shorter than any level set.
  Cut multilevel_cut(std::span<const int> part, const Balance& balance) {
    for (int n = 0; n < part.size(); ++n) marks_[part[n]] = n;
    std::vector<idx_t> starts{0}, adjacent, sides(part.size());
    for (const int vertex : part) {
      for (const int next : neighbours(vertex)) {
        if (next != vertex && marks_[next] >= 0) adjacent.push_back(marks_[next]);
      }
      starts.push_back(idx_t(adjacent.size()));
    }
    for (const int vertex : part) marks_[vertex] = outside;
    idx_t count = idx_t(part.size()), separator_size = 0;
    Cut cut;
    if (METIS_ComputeVertexSeparator(&count, starts.data(), adjacent.data(), nullptr, nullptr,
                                     &separator_size, sides.data()) != METIS_OK) {
      return cut;
    }
    const auto take = [&](idx_t side) {
      for (int n = 0; n < part.size(); ++n) {
        if (sides[n] == side) cut.vertices.push_back(part[n]);
      }
      return int(cut.vertices.size());
    };
    constexpr idx_t near = 0, far = 1, separator = 2;
    cut.begin = take(near);
    cut.end = take(separator);
    take(far);
    cut.cost = balance.cost(cut.begin, cut.end, part.size());
    return cut;
  }

  /// The best level set of a search from `start`.
  Cut cut_from(std::span<const int> part, int start, const Balance& balance) {
    for (const int vertex : part) marks_[vertex] = unseen;
    Cut cut;
    std::vector<int>& found = cut.vertices;
    found.reserve(part.size());
    const auto consider = [&](int begin, int end) {
      const double cost = balance.cost(begin, end, part.size());
      if (cost < cut.cost) std::tie(cut.begin, cut.end, cut.cost) = std::tuple(begin, end, cost);
    };
    for (int begin = 0, next_seed = 0; begin < part.size();) {
      if (begin == found.size()) {  // A part that is not connected goes on with its next piece.
        consider(begin, begin);
        while (marks_[start] != unseen) start = part[next_seed++];
        found.push_back(start);
        marks_[start] = outside;
      }
      const int end = int(found.size());
      consider(begin, end);
      for (; begin < end; ++begin) {
        for (const int next : neighbours(found[begin])) {
          if (marks_[next] != unseen) continue;
          marks_[next] = outside;
          found.push_back(next);
        }
      }
    }
    return cut;
  }

  /// Moves the separator's vertices that do not touch the far side to the near side.
  void thin(Cut& cut) {
    const std::span far = std::span(cut.vertices).subspan(cut.end);
    for (const int vertex : far) marks_[vertex] = unseen;
    const auto first = cut.vertices.begin();
    const auto idle = [&](int vertex) {
      return std::ranges::none_of(neighbours(vertex), [&](int next) { return marks_[next] == unseen; });
    };
    cut.begin = int(std::partition(first + cut.begin, first + cut.end, idle) - first);
    for (const int vertex : far) marks_[vertex] = outside;
  }

  /// Orders `order_[begin, end)` as two parts and their separator. Returns the separator's front.
  int split(int begin, int end, int first_rank, int ranks) {
    const std::span part(order_.data() + begin, end - begin);
    const int low_ranks = std::max(ranks / 2, 1);
    Cut best;
    if (part.size() > leaf_size) {
      const Balance balance = ranks > 1 ? Balance{double(low_ranks) / ranks, 6} : Balance{0.5, 0.7};
      if (part.size() > least_multilevel) {
        if (Cut cut = multilevel_cut(part, balance); cut.cost < best.cost) best = std::move(cut);
      }
      // Each search starts where the last ended. Uneven shares, which METIS misses, also try from the sides.
      const int tries = ranks > 1 ? 12 : 2;
      for (int n = 0, start = part[0]; n < tries; ++n) {
        Cut cut = cut_from(part, start, balance);
        start = n % 2 == 0 ? cut.vertices.back() : cut.vertices[part.size() * (n + 1) / (tries + 1)];
        if (cut.cost < best.cost) best = std::move(cut);
      }
    }
    Front front{begin, end};
    front.owner = ranks > 1 ? -1 : first_rank;
    if (!best.vertices.empty()) {
      thin(best);
      std::ranges::copy(best.vertices, part.begin());
      std::rotate(part.begin() + best.begin, part.begin() + best.end, part.end());
      best.vertices = {};
      front.first = end - (best.end - best.begin);
      front.children[0] = split(begin, begin + best.begin, first_rank, low_ranks);
      front.children[1] =
          ranks > 1 ? split(begin + best.begin, front.first, first_rank + low_ranks, ranks - low_ranks)
                    : split(begin + best.begin, front.first, first_rank, 1);
    }
    fronts_.push_back(front);
    return int(fronts_.size()) - 1;
  }

  void find_border(Front& front, const Dissection& tree) const {
    std::vector<int> coupled;
    for (int place = front.first; place < front.last; ++place) {
      for (const int next : neighbours(order_[place])) coupled.push_back(tree.places[next]);
    }
    for (const int child : front.children) {
      if (child >= 0)
        coupled.insert(coupled.end(), tree.fronts[child].border.begin(), tree.fronts[child].border.end());
    }
    std::ranges::sort(coupled);
    const auto later = std::ranges::lower_bound(coupled, front.last);
    front.border.assign(later, std::unique(later, coupled.end()));
  }

  Pattern graph_;
  std::vector<int> order_, marks_;
  std::vector<Front> fronts_;
};

}  // namespace

Dissection dissect(const Pattern& pattern, int ranks) { return Dissector(pattern).run(ranks); }

}  // namespace inlay::linalg
