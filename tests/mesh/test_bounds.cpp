#include <random>

#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/support/basis.hpp>

#include "support/catch.hpp"

using namespace inlay;
using mesh::Point;

TEST_CASE("branch and bound finds the nearest box, and opens few others") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(0, 1);
  const auto point = [&] { return Point{any(random), any(random), any(random)}; };
  std::vector<mesh::Bounds> boxes(GENERATE(0, 1, 4, 5, 3000));
  for (mesh::Bounds& box : boxes) {
    box.add(point());
    box.add(box.lo + 0.02 * point());
  }
  const mesh::BoundsTree tree(boxes);
  constexpr int trials = 200;
  int opened = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Point from = 1.5 * point();
    double least = HUGE_VAL, found = HUGE_VAL;
    for (const mesh::Bounds& box : boxes) least = std::min(least, box.distance(from));
    tree.search_nearest(
        from, [&] { return found; },
        [&](std::span<const int> items) {
          for (const int item : items) found = std::min(found, boxes[item].distance(from)), ++opened;
        });
    REQUIRE(found == least);
  }
  CHECK(opened < 30 * trials);
}

TEST_CASE("a reciprocal basis gives coordinates along thin, skewed edges, unless they are left-handed") {
  const std::array<Point, 3> edges{{{1, 0.5, 0}, {-1e-7, 1e-6, 0}, {0.3, 0.2, 50}}};
  const auto basis = mesh::reciprocal_basis(edges);
  REQUIRE(basis);
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) CHECK(dot((*basis)[a], edges[b]) == within(1e-9).of(a == b ? 1 : 0));
  }
  CHECK_FALSE(mesh::reciprocal_basis({edges[1], edges[0], edges[2]}));
}
