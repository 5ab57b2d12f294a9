#include <random>

#include "direct/direct_solver.hpp"
#include "support/catch.hpp"

using namespace inlay;

TEST_CASE("the direct solver inverts a random sparse matrix, connected or not", "[mpi]") {
  const int size = GENERATE(4, 5, 6), rows = GENERATE(3, 300, 2000), reach = GENERATE(0, 17);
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

TEST_CASE("a square grid is ordered repeatably, within George's bound on fill, and shared evenly", "[mpi]") {
  constexpr int side = 128, count = side * side;
  std::vector<std::pair<int, int>> entries;
  for (int cell = 0; cell < count; ++cell) {
    if (cell % side > 0) entries.emplace_back(cell, cell - 1);
    if (cell >= side) entries.emplace_back(cell, cell - side);
  }
  const linalg::Pattern pattern(count, entries);
  const auto comm = mesh::Comm::world();
  const linalg::Dissection tree = linalg::dissect(comm, pattern);
  CHECK(linalg::dissect(comm, pattern).places == tree.places);
  double lower_factor = 0, own = 0;
  for (const linalg::Front& front : tree.fronts) {
    const double entries_of_front = front.pivots() * (front.extent() - (front.pivots() - 1) / 2.0);
    lower_factor += entries_of_front;
    if (front.owner < 0 || front.owner == comm.rank()) own += entries_of_front;
  }
  CHECK(lower_factor < 31.0 / 4 * count * std::log2(side));
  CHECK(own < lower_factor * (1.0 / comm.size() + 0.2));
}
