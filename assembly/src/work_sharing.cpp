#include "work_sharing.hpp"

#include <sys/mman.h>

#include <memory>

namespace inlay::assembly {

void advise_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 2 << 20;
  if (std::align(page, page, start, bytes) != nullptr) madvise(start, bytes / page * page, MADV_HUGEPAGE);
#endif
}

std::vector<int> balance(std::span<const double> costs, int ranks) {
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
