#include <algorithm>

#include "multigrid/overlap.hpp"
#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("the overlap of a banded matrix is the band over the own rows and the copied ones", "[mpi]") {
  constexpr int rows = 5, band = 2, size = 4;
  const auto comm = mesh::Comm::world();
  const int first = comm.rank() * rows, total = comm.size() * rows;
  const auto value = [](int row, int column) { return float(100 * row + column); };
  // The row of the whole matrix that each column stands for. One is nobody's, as a ghost's slot is.
  std::vector<int> whole{first, first + 1, first + 2, first + 3, first + 4, -9};
  std::vector<mesh::Copy> copies;
  for (const int row : {first + rows + 1, first - 1, first + rows, first - 2}) {
    if (row < 0 || row >= total) continue;
    copies.push_back({int(whole.size()), row / rows, row % rows});
    whole.push_back(row);
  }
  std::vector<std::pair<int, int>> entries;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < whole.size(); ++column) {
      if (std::abs(whole[row] - whole[column]) <= band) entries.emplace_back(row, column);
    }
  }
  linalg::BlockMatrix matrix(size, linalg::Pattern(rows, entries));
  const linalg::Overlap overlap(matrix, mesh::Halo(comm, copies), int(whole.size()));
  for (const auto& [row, column] : entries)
    std::fill_n(matrix.block(matrix.pattern.find(row, column)), size * size,
                value(whole[row], whole[column]));
  overlap.fill(matrix);

  const linalg::Pattern& pattern = overlap.pattern();
  REQUIRE(pattern.rows() == rows + copies.size());
  std::vector<float> numbers(whole.begin(), whole.begin() + rows);
  numbers.resize(pattern.rows());
  overlap.fill(numbers.data(), 1);
  for (int row = 0; row < pattern.rows(); ++row) {
    const auto in_band = [&](float other) { return std::abs(other - numbers[row]) <= band; };
    CHECK(pattern.starts[row + 1] - pattern.starts[row] == std::ranges::count_if(numbers, in_band));
    for (int n = pattern.starts[row]; n < pattern.starts[row + 1]; ++n) {
      CHECK(matrix.block(overlap.place(n))[size * size - 1] ==
            value(int(numbers[row]), int(numbers[pattern.columns[n]])));
    }
  }
}
