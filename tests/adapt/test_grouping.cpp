#include <map>
#include <set>

#include <inlay/adapt/flagging.hpp>
#include <inlay/adapt/grouping.hpp>
#include <inlay/mesh/error.hpp>

#include "refinement_support.hpp"
#include "support/catch.hpp"

using namespace inlay;
using namespace inlay::adapt;
using namespace inlay::mesh;

namespace {

std::vector<Flag> random_blobs(test::Dice& dice, const Box& bounds, int dim, int slack) {
  std::map<Index, Flag> flags;
  for (int blob = 0; blob < 5; ++blob) {
    const Index centre = bounds.index(dice.below(int(bounds.size())));
    for (const Index at : intersection(grown(single(centre), dim, dice.below(4)), bounds)) {
      if (dice.real() < 0.8) flags[at] = {at, 1 + dice.below(1 << 20), slack};
    }
  }
  std::vector<Flag> list;
  for (const auto& [at, flag] : flags) list.push_back(flag);
  return list;
}

// The published algorithm, with everything recomputed at every step.
struct PlainGrouper {
  Box bounds;
  int dim;
  std::map<Index, int> uncovered;
  std::vector<Box> boxes;

  double mean(const Box& box) const {
    double sum = 0;
    for (const auto& [at, weight] : uncovered) sum += box.contains(at) ? weight : 0;
    return sum / double(box.size());
  }
  static Box extended(Box box, int f) {
    f % 2 == 1 ? ++box.hi[f / 2] : --box.lo[f / 2];
    return box;
  }
  // Negative if the box cannot grow there.
  double gain(const Box& box, int f) const {
    const Box next = layer(extended(box, f), {f / 2, f % 2 == 1});
    const auto blocks = [&](const Box& other) { return !intersection(other, next).empty(); };
    return intersection(next, bounds) != next || std::ranges::any_of(boxes, blocks) ? -1 : mean(next);
  }
  void step() {
    std::pair<double, Index> seed;
    for (const Index at : bounds) {
      const double around =
          uncovered.contains(at) ? mean(intersection(grown(single(at), dim, 1), bounds)) : 0;
      if (around > seed.first) seed = {around, at};
    }
    // Of equal gains, the earliest box takes its largest layer.
    std::tuple<double, int, std::int64_t, int> best;
    for (int b = 0; b < boxes.size(); ++b) {
      for (int f = 0; f < 2 * dim; ++f) {
        best = std::max(best, {gain(boxes[b], f), -b, layer(boxes[b], {f / 2}).size(), -f});
      }
    }
    if (const auto [most, b, size, f] = best; most >= seed.first) {
      boxes[-b] = extended(boxes[-b], -f);
    } else {
      Box& box = boxes.emplace_back(single(seed.second));
      for (int side = 0; side < 2 * dim; ++side) box = gain(box, side) >= 0 ? extended(box, side) : box;
    }
    std::erase_if(uncovered, [&](const auto& flag) {
      return std::ranges::any_of(boxes, [&](const Box& box) { return box.contains(flag.first); });
    });
  }
};

struct Row {
  Grid grid;
  Overset overset;
  Field indicator;

  explicit Row(const std::vector<double>& values)
      : grid{2, {Block("row", {int(values.size()), 1}, 2)}}, overset(nested_overset(grid)), indicator(grid) {
    indicator.blocks[0] = values;
  }
  std::set<int> flagged(int wanted) const {
    const Ranking ranking({}, cells_to_rank(grid, overset.status, indicator, 20));
    std::set<int> cells;
    for (const RankedCell& ranked : ranking.first(ranking.cut_near(wanted))) cells.insert(ranked.cell.at[0]);
    return cells;
  }
};

}  // namespace

TEST_CASE("flagging takes the largest values, and cuts at the widest gap near the wanted count") {
  std::vector<double> values(1000);
  for (int n = 0; n < 1000; ++n) values[n] = (n < 897 ? 1 : 2) * std::exp(0.001 * n);
  const std::set<int> flagged = Row(values).flagged(100);
  CHECK(flagged.size() == 103);
  CHECK(*flagged.begin() == 897);
}

TEST_CASE("values that differ by solver noise are flagged together") {
  test::Dice dice;
  std::vector<double> values(1000);
  for (int n = 0; n < 1000; ++n) values[n] = (n % 4 == 0 ? 2 : 1) * (1 + 1e-6 * dice.real());
  CHECK(Row(values).flagged(10).size() == 250);
}

TEST_CASE("flagging passes over cells that do not compute or have no error, and refuses a NaN") {
  Row row({5, 0, 3, 4});
  row.overset.status.blocks[0][0] = Status::interpolated;
  CHECK(row.flagged(4) == std::set{2, 3});
  CHECK_THROWS_AS(Row({1, std::nan("")}).flagged(1), RunError);
}

TEST_CASE("grouping gives the boxes of a plain reading of the published algorithm") {
  test::Dice dice;
  for (int trial = 0; trial < 40; ++trial) {
    const int dim = trial % 4 == 0 ? 3 : 2;
    const Box bounds{{}, dim == 2 ? Index(23, 17, 1) : Index(9, 8, 7)};
    const std::vector<Flag> flags = random_blobs(dice, bounds, dim, 0);
    PlainGrouper plain{bounds, dim};
    for (const Flag& flag : flags) plain.uncovered[flag.at] = flag.weight;
    while (!plain.uncovered.empty()) plain.step();
    REQUIRE((group_greedily(flags, bounds, dim, WhiteSpace::unlimited) == plain.boxes));
  }
}

TEST_CASE("rationed boxes are disjoint, cover every flag and stay within the flags' slack") {
  test::Dice dice;
  for (int trial = 0; trial < 200; ++trial) {
    const int dim = 2 + trial % 2, slack = 20 * (trial % 3);
    const Box bounds{{}, dim == 2 ? Index(30, 20, 1) : Index(12, 11, 10)};
    std::vector<Flag> flags = random_blobs(dice, bounds, dim, slack);
    const std::vector<Box> boxes = group_greedily(flags, bounds, dim, WhiteSpace::rationed);
    std::map<Index, int> cover;
    for (const Box& box : merged(boxes, dim)) {
      for (const Index at : box) ++cover[at];
    }
    REQUIRE(std::ranges::all_of(
        cover, [&](const auto& cell) { return cell.second == 1 && bounds.contains(cell.first); }));
    REQUIRE(std::ranges::all_of(flags, [&](const Flag& flag) { return cover.contains(flag.at); }));
    REQUIRE(100 * cover.size() <= (100 + slack) * flags.size());
    std::ranges::reverse(flags);
    REQUIRE((group_greedily(flags, bounds, dim, WhiteSpace::rationed) == boxes));
  }
}

TEST_CASE("a box of flags, however deep in index space, becomes one box") {
  const Box box{{1 << 27, 5, 0}, {(1 << 27) + 37, 16, 1}};
  std::vector<Flag> flags;
  for (const Index at : box) flags.push_back({at});
  CHECK((group_greedily(flags, {{}, {1 << 28, 1 << 28, 1}}, 2, WhiteSpace::rationed) == std::vector{box}));
}
