#include <random>

#include "direct/direct_solver.hpp"
#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("the direct solver inverts a random sparse matrix, connected or not", "[mpi]") {
  const int size = GENERATE(4, 5, 6), rows = GENERATE(3, 300), reach = GENERATE(0, 17);
  const auto comm = mesh::Comm::world();
  // Each rank's row r is coupled to r + 1 and r + reach, and its first row to the next rank's last.
  std::vector<std::pair<int, int>> entries;
  for (int row = 0; row < rows; ++row) {
    if (row % 5 != 4) entries.emplace_back(row, (row + 1) % rows);
    entries.emplace_back((row + reach) % rows, row);
  }
  std::vector<mesh::Copy> copies;
  if (comm.size() > 1) {
    entries.emplace_back(0, rows);
    copies.push_back({rows, (comm.rank() + 1) % comm.size(), rows - 1});
  }
  const mesh::Halo halo(comm, copies);
  linalg::BlockMatrix matrix(size, linalg::Pattern(rows, entries));
  std::mt19937 random(comm.rank());
  std::uniform_real_distribution<float> any(-1, 1);
  for (float& value : matrix.values) value = any(random);
  std::vector<float> x((rows + 1) * size), rhs(rows * size), found(rows * size);
  for (float& value : x) value = any(random);
  halo.fill(x.data(), size);
  for (int row = 0; row < rows; ++row) {
    // Large entries off the diagonal of the diagonal block call for pivoting.
    for (int v = 0; v < size; ++v)
      matrix.block(matrix.pattern.find(row, row))[v * size + (v + 1) % size] += 12;
    for (int n = matrix.pattern.starts[row]; n < matrix.pattern.starts[row + 1]; ++n) {
      for (int e = 0; e < size * size; ++e)
        rhs[row * size + e % size] += matrix.block(n)[e] * x[matrix.pattern.columns[n] * size + e / size];
    }
  }
  linalg::DirectSolver solver(matrix, halo, rows + 1);
  solver.factor(matrix);
  solver.solve(rhs.data(), found.data(), size);
  float worst = 0;
  for (int n = 0; n < rows * size; ++n) worst = std::max(worst, std::abs(found[n] - x[n]));
  CHECK(comm.max(worst) < 1e-5);
}
