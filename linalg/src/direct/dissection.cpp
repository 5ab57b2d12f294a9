#include "direct/dissection.hpp"

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <numeric>
#include <span>
#include <utility>

// It needs the headers above.
#include <scotch.h>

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

std::span<const int> neighbours(const Pattern& graph, int vertex) {
  return std::span(graph.columns)
      .subspan(graph.starts[vertex], graph.starts[vertex + 1] - graph.starts[vertex]);
}

/// Unknowns in an order of elimination, in blocks that are eliminated together.
struct Ordering {
  std::vector<int> rows, block_starts;
};

Ordering order_by_scotch(const Pattern& graph) {
  // Parts of over 1,500 unknowns are cut by the better of two separators. A greedy one runs along a grid's
  // diagonals, which leaves less fill, but among nested patches a multilevel one can be far shorter. Smaller
  // parts are ordered for least fill, in blocks of at least three.
  constexpr const char* method =
      "n{sep=(/(vert>1500)?h{pass=5}f{bal=0.4}|m{vert=100,low=h{pass=5},asc=f{bal=0.3,move=50}};),"
      "ole=f{cmin=3,cmax=100000,frat=0.02},ose=s}";
  const int count = graph.rows();
  std::vector<SCOTCH_Num> starts{0}, adjacent, rows(count), block_starts(count + 1);
  for (int vertex = 0; vertex < count; ++vertex) {
    std::ranges::remove_copy(neighbours(graph, vertex), std::back_inserter(adjacent), vertex);
    starts.push_back(SCOTCH_Num(adjacent.size()));
  }
  if (adjacent.empty()) {
    std::iota(block_starts.begin(), block_starts.end(), 0);
    return {{block_starts.begin(), block_starts.end() - 1}, {block_starts.begin(), block_starts.end()}};
  }

  SCOTCH_Graph plain, bound;
  SCOTCH_Strat strategy;
  SCOTCH_graphInit(&plain);
  SCOTCH_graphInit(&bound);
  SCOTCH_stratInit(&strategy);
  int failed = SCOTCH_stratGraphOrder(&strategy, method);
  failed |= SCOTCH_graphBuild(&plain, 0, count, starts.data(), nullptr, nullptr, nullptr, starts.back(),
                              adjacent.data(), nullptr);
  // A run must repeat to the last bit, which needs one thread and a fixed seed.
  SCOTCH_randomSeed(1);
  SCOTCH_randomReset();
#if SCOTCH_VERSION >= 7
  SCOTCH_Context context;
  SCOTCH_contextInit(&context);
  failed |= SCOTCH_contextThreadSpawn(&context, 1, nullptr);
  failed |= SCOTCH_contextBindGraph(&context, &plain, &bound);
  SCOTCH_Graph* const ordered = &bound;
#else
  SCOTCH_Graph* const ordered = &plain;
#endif
  SCOTCH_Num blocks = 0;
  if (failed == 0)
    failed =
        SCOTCH_graphOrder(ordered, &strategy, nullptr, rows.data(), &blocks, block_starts.data(), nullptr);
  SCOTCH_graphExit(&bound);
#if SCOTCH_VERSION >= 7
  SCOTCH_contextExit(&context);
#endif
  SCOTCH_graphExit(&plain);
  SCOTCH_stratExit(&strategy);
  if (failed != 0) throw RunError("Scotch could not order a matrix. Is the memory full?");
  return {{rows.begin(), rows.end()}, {block_starts.begin(), block_starts.begin() + blocks + 1}};
}

/// Each block's children in the elimination tree (Liu 1990), and then the roots.
std::vector<std::vector<int>> elimination_tree(const Pattern& graph, const Ordering& ordering) {
  const int count = int(ordering.block_starts.size()) - 1;
  std::vector<int> block_of(graph.rows()), ancestors(count, count);
  for (int block = 0; block < count; ++block) {
    for (int n = ordering.block_starts[block]; n < ordering.block_starts[block + 1]; ++n)
      block_of[ordering.rows[n]] = block;
  }
  std::vector<std::vector<int>> children(count + 1);
  for (const int row : ordering.rows) {
    const int block = block_of[row];
    for (const int next : neighbours(graph, row)) {
      for (int below = block_of[next]; below < block; below = std::exchange(ancestors[below], block)) {
        if (ancestors[below] == count) children[block].push_back(below);
      }
    }
  }
  for (int block = 0; block < count; ++block) {
    if (ancestors[block] == count) children[count].push_back(block);
  }
  return children;
}

/// Makes a front of each block, with every subtree's unknowns in one run.
Dissection fronts_of(const Pattern& graph, const Ordering& ordering) {
  const auto children = elimination_tree(graph, ordering);
  Dissection tree{std::vector<int>(graph.rows())};
  std::vector<int> rows;  // By place.
  struct Visit {
    int block;
    std::vector<int> child_fronts;
  };
  for (std::vector<Visit> path{{int(children.size()) - 1}};;) {
    const auto& [block, done] = path.back();
    if (done.size() < children[block].size()) {
      path.push_back({children[block][done.size()]});
      continue;
    }
    if (path.size() == 1) break;
    const int first = int(rows.size());
    rows.insert(rows.end(), ordering.rows.begin() + ordering.block_starts[block],
                ordering.rows.begin() + ordering.block_starts[block + 1]);
    tree.fronts.push_back({first, int(rows.size()), {}, done});
    path.pop_back();
    path.back().child_fronts.push_back(int(tree.fronts.size()) - 1);
  }
  for (int place = 0; place < rows.size(); ++place) tree.places[rows[place]] = place;

  for (Front& front : tree.fronts) {
    std::vector<int> coupled;
    for (int place = front.first; place < front.last; ++place) {
      for (const int next : neighbours(graph, rows[place])) coupled.push_back(tree.places[next]);
    }
    for (const int child : front.children)
      coupled.insert(coupled.end(), tree.fronts[child].border.begin(), tree.fronts[child].border.end());
    std::erase_if(coupled, [&](int place) { return place < front.last; });
    std::ranges::sort(coupled);
    front.border.assign(coupled.begin(), std::unique(coupled.begin(), coupled.end()));
  }
  return tree;
}

/// Splits the costliest subtree again and again, and keeps the layer of subtrees that ends soonest when they
/// are dealt to the ranks, the costliest first (Geist and Ng 1989). All ranks repeat the fronts above it.
void deal_subtrees(std::vector<Front>& fronts, int ranks) {
  std::vector<double> costs;  // Of subtrees.
  std::vector<int> layer;
  const auto cost_of = [](const Front& front) { return double(front.pivots()) * front.extent(); };
  for (const Front& front : fronts) {
    if (front.border.empty()) layer.push_back(int(costs.size()));
    costs.push_back(cost_of(front));
    for (const int child : front.children) costs.back() += costs[child];
  }
  std::vector<std::pair<int, int>> best;  // A subtree, and its rank.
  double repeated = 0, least = HUGE_VAL;
  while (!layer.empty()) {
    std::ranges::stable_sort(layer, std::greater(), [&](int front) { return costs[front]; });
    std::vector<double> loads(ranks);
    std::vector<std::pair<int, int>> deal;
    for (const int front : layer) {
      const auto idlest = std::ranges::min_element(loads);
      *idlest += costs[front];
      deal.emplace_back(front, int(idlest - loads.begin()));
    }
    if (const double time = repeated + std::ranges::max(loads); time < least) least = time, best = deal;
    const Front& split = fronts[layer.front()];
    repeated += cost_of(split);
    if (repeated + (std::reduce(loads.begin(), loads.end()) - cost_of(split)) / ranks >= least) break;
    layer.erase(layer.begin());
    layer.insert(layer.end(), split.children.begin(), split.children.end());
  }
  for (Front& front : fronts) front.owner = -1;
  for (const auto& [front, rank] : best) fronts[front].owner = rank;
  for (auto front = fronts.rbegin(); front != fronts.rend(); ++front) {
    for (const int child : front->children) fronts[child].owner = std::max(fronts[child].owner, front->owner);
  }
}

}  // namespace

Dissection dissect(const mesh::Comm& comm, const Pattern& pattern) {
  const Pattern graph = symmetrised(pattern);
  Ordering ordering;
  comm.on_root([&] { ordering = order_by_scotch(graph); });
  comm.broadcast(ordering.rows);
  comm.broadcast(ordering.block_starts);
  Dissection tree = fronts_of(graph, ordering);
  if (comm.size() > 1) deal_subtrees(tree.fronts, comm.size());
  return tree;
}

}  // namespace inlay::linalg
