#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include <inlay/mesh/comm.hpp>

namespace inlay::assembly {

/// Asks the system to back the memory with huge pages, where it can.
void advise_huge_pages(void* start, std::size_t bytes);

/// Makes room for a list that is filled at once. Page faults would otherwise cost more than filling it.
template <class T>
void reserve_large(std::vector<T>& values, std::size_t count) {
  values.reserve(count);
  advise_huge_pages(values.data(), count * sizeof(T));
}

template <class T>
std::vector<T> filled_large(std::size_t count, const T& value) {
  std::vector<T> values;
  reserve_large(values, count);
  values.assign(count, value);
  return values;
}

/// Deals `count` items to the ranks in runs of `run`, calls `work(first, last, results)` for each run, and
/// gives every rank all results. The runs do not depend on the number of ranks, but the order of their
/// results does, and may differ between ranks. Room is made at once for `expected` results. Collective.
template <class T, class Work>
std::vector<T> gather_runs(const mesh::Comm& comm, std::int64_t count, std::int64_t run, Work&& work,
                           std::int64_t expected = 0) {
  std::vector<T> results;
  reserve_large(results, expected);
  comm.together([&] {
    for (std::int64_t first = comm.rank() * run; first < count; first += comm.size() * run) {
      work(first, std::min(first + run, count), results);
    }
  });
  if (expected == 0 || comm.size() == 1) return comm.all_gather(std::move(results));

  // A long list is completed in place, which spares a copy of this rank's part.
  const auto counts = comm.all_gather(std::vector{results.size()});
  const std::size_t own = results.size();
  results.resize(std::reduce(counts.begin(), counts.end()));
  std::vector<mesh::Message> sends, receives;
  std::size_t place = own;
  for (int r = 0; r < comm.size(); ++r) {
    if (r == comm.rank()) continue;
    sends.push_back({r, std::as_writable_bytes(std::span(results).first(own))});
    receives.push_back({r, std::as_writable_bytes(std::span(results).subspan(place, counts[r]))});
    place += counts[r];
  }
  comm.exchange(sends, receives);
  return results;
}

/// As `gather_runs`, with `work(item, results)` called for each item.
template <class T, class Work>
std::vector<T> gather_each(const mesh::Comm& comm, std::int64_t count, Work&& work) {
  return gather_runs<T>(comm, count, 1,
                        [&](std::int64_t item, std::int64_t, auto& results) { work(int(item), results); });
}

/// A rank for each item: the costliest first, each to the rank that has least so far.
std::vector<int> balance(std::span<const double> costs, int ranks);

}  // namespace inlay::assembly
