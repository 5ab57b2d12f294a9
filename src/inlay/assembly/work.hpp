#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include <inlay/mesh/comm.hpp>

namespace inlay::assembly {

/// Deals `count` items to the ranks in runs of `run`, calls `work(first, last, results)` for each run, and
/// gives every rank all results. The runs do not depend on the number of ranks, but the order of their
/// results does. Collective.
template <class T, class Work>
std::vector<T> gather_runs(const mesh::Comm& comm, std::int64_t count, std::int64_t run, Work&& work) {
  std::vector<T> results;
  comm.together([&] {
    for (std::int64_t first = comm.rank() * run; first < count; first += comm.size() * run) {
      work(first, std::min(first + run, count), results);
    }
  });
  return comm.all_gather(std::move(results));
}

/// As `gather_runs`, with `work(item, results)` called for each item.
template <class T, class Work>
std::vector<T> gather_each(const mesh::Comm& comm, std::int64_t count, Work&& work) {
  return gather_runs<T>(comm, count, 1,
                        [&](std::int64_t item, std::int64_t, auto& results) { work(int(item), results); });
}

/// A rank for each item: the costliest first, each to the rank that has least so far.
inline std::vector<int> balance(std::span<const double> costs, int ranks) {
  std::vector<int> order(costs.size()), owners(costs.size());
  if (ranks == 1) return owners;
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](int a, int b) { return costs[a] > costs[b]; });
  std::vector<double> loads(ranks);
  for (const int item : order) {
    owners[item] = int(std::ranges::min_element(loads) - loads.begin());
    loads[owners[item]] += costs[item];
  }
  return owners;
}

}  // namespace inlay::assembly
