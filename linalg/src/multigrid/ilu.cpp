#include "multigrid/ilu.hpp"

namespace inlay::linalg {

Pattern filled_pattern(const Pattern& pattern, int fill_level) {
  const int rows = pattern.rows();
  Pattern filled;
  std::vector<int> levels;               // Of each entry of `filled`.
  std::vector<std::pair<int, int>> row;  // Columns and levels, sorted.
  for (int r = 0; r < rows; ++r) {
    row.clear();
    for (int n = pattern.starts[r]; n < pattern.starts[r + 1]; ++n) {
      row.emplace_back(pattern.columns[n], 0);
    }
    for (int at = 0; row[at].first < r; ++at) {
      const auto [pivot, pivot_level] = row[at];
      if (pivot_level >= fill_level) continue;
      for (int n = filled.starts[pivot + 1] - 1; filled.columns[n] > pivot; --n) {
        const int column = filled.columns[n], level = pivot_level + levels[n] + 1;
        if (level > fill_level) continue;
        const auto place = std::lower_bound(row.begin(), row.end(), std::pair(column, 0));
        if (place != row.end() && place->first == column) {
          place->second = std::min(place->second, level);
        } else {
          row.emplace(place, column, level);
        }
      }
    }
    for (const auto& [column, level] : row) {
      filled.columns.push_back(column);
      levels.push_back(level);
    }
    filled.starts.push_back(int(filled.columns.size()));
  }
  return filled;
}

}  // namespace inlay::linalg
