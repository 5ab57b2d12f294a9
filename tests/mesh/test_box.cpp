#include <random>

#include <inlay/mesh/metrics.hpp>

#include "support/catch.hpp"

using namespace inlay::mesh;

TEST_CASE("a loop over a box visits its offsets in order") {
  const Box box{{-2, 3, 1}, {1, 5, 4}};
  int visited = 0;
  for (const Index at : box) {
    REQUIRE(box.offset(at) == visited);
    REQUIRE(box.index(visited++) == at);
  }
  CHECK(visited == 18);
}

TEST_CASE("a transform and its inverse cancel, and children follow their parent") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Transform turn;
    std::shuffle(turn.axis.begin(), turn.axis.end(), random);
    Index at;
    for (int a = 0; a < 3; ++a) {
      turn.sign[a] = random() % 2 == 0 ? 1 : -1;
      turn.offset[a] = int(random() % 21) - 10;
      at[a] = int(random() % 21) - 10;
    }
    REQUIRE(turn.then(turn.inverse()) == Transform{});
    REQUIRE(coarsened(turn.cell(at, 1), 3) == turn.cell(coarsened(at, 3)));
    REQUIRE(turn.cells(single(at)) == single(turn.cell(at)));
  }
}

TEST_CASE("a warped cell is closed, and its volume obeys the divergence theorem") {
  const int dim = GENERATE(2, 3);
  std::mt19937 random(2);
  std::uniform_real_distribution<double> jitter(-0.2, 0.2);
  Block block("cell", {1, 1, 1}, dim);
  for (const Index node : block.nodes) {
    for (int a = 0; a < dim; ++a) block.point(node)[a] = node[a] + jitter(random);
  }
  Point sum;
  double flux = 0;
  for (int side = 0; side < 2 * dim; ++side) {
    const Face face{side / 2, side % 2 == 1};
    sum += face_area(block, dim, {}, face);
    flux += dot(face_area(block, dim, {}, face), face_centre(block, dim, {}, face));
  }
  CHECK(norm(sum) < 1e-15);
  CHECK(cell_volume(block, dim, {}) == Approx(flux / dim).epsilon(1e-13));
}
