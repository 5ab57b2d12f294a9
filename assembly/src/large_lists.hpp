#pragma once

#include <vector>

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

}  // namespace inlay::assembly
