#include <inlay/linalg/block_matrix.hpp>

#include <numeric>

namespace inlay::linalg {

Pattern::Pattern(int rows, const std::vector<std::pair<int, int>>& entries) {
  std::vector<int> ends(rows + 1, 1);
  ends[0] = 0;
  for (const auto& [row, column] : entries) ++ends[row + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> listed(ends.back());
  for (int row = 0; row < rows; ++row) listed[ends[row]++] = row;
  for (const auto& [row, column] : entries) listed[ends[row]++] = column;
  for (int row = 0; row < rows; ++row) {
    const auto begin = listed.begin() + (row > 0 ? ends[row - 1] : 0), end = listed.begin() + ends[row];
    std::sort(begin, end);
    columns.insert(columns.end(), begin, std::unique(begin, end));
    starts.push_back(int(columns.size()));
  }
  columns.shrink_to_fit();
}

}  // namespace inlay::linalg
