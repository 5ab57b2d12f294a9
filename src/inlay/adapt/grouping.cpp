#include <inlay/adapt/grouping.hpp>

#include <queue>
#include <tuple>

#include <inlay/mesh/hierarchy.hpp>

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Face;
using mesh::Index;

// What a box of cells holds. Flags count only until they are covered.
struct Tally {
  std::int64_t weight = 0, flags = 0, slack = 0;
  bool covered = false;  // Whether any cell is.

  void operator+=(const Tally& other) {
    weight += other.weight;
    flags += other.flags;
    slack += other.slack;
    covered |= other.covered;
  }
};

// Flags and cover, stored in small tiles because a deep level's index space is vast.
class Canvas {
 public:
  explicit Canvas(int dim) : dim_(dim), tile_levels_(dim == 2 ? 3 : 2) {}

  // Returns where a new cell's weight is kept, which turns negative once it is covered. Null for a repeat.
  const int* add(const Flag& flag) {
    const Index tile = coarsened(flag.at, dim_, tile_levels_);
    Cell& cell = tile_at(tile)[cells_of(tile).offset(flag.at)];
    const bool fresh = cell.weight == 0;
    cell = {std::max(cell.weight, flag.weight), std::max(cell.slack, flag.slack)};
    return fresh ? &cell.weight : nullptr;
  }

  void cover(const Box& box) {
    visit(box, [](Cell& cell) { cell.weight = -1; });
  }

  Tally tally(const Box& box) {
    Tally sum;
    visit(box, [&](const Cell& cell) {
      if (cell.weight > 0) sum += {cell.weight, 1, cell.slack};
      sum.covered |= cell.weight < 0;
    });
    return sum;
  }

 private:
  struct Cell {
    int weight = 0;  // Negative once covered.
    int slack = 0;
  };
  using Tile = std::array<Cell, 64>;

  Box cells_of(const Index& tile) const { return refined(single(tile), dim_, tile_levels_); }

  Tile& tile_at(const Index& tile) {
    if (last_ == nullptr || tile != last_index_) last_ = &tiles_[{0, 0, last_index_ = tile}];
    return *last_;
  }

  template <class Visitor>
  void visit(const Box& box, Visitor visitor) {
    if (box.empty()) return;
    for (const Index tile : coarsened(box, dim_, tile_levels_)) {
      Tile& cells = tile_at(tile);
      const Box all = cells_of(tile);
      const Box part = intersection(all, box);
      for (int k = part.lo[2]; k < part.hi[2]; ++k) {
        for (int j = part.lo[1]; j < part.hi[1]; ++j) {
          for (Cell& cell : std::span(&cells[all.offset({part.lo[0], j, k})], part.extent(0))) visitor(cell);
        }
      }
    }
  }

  int dim_, tile_levels_;
  mesh::LevelCellMap<Tile> tiles_;
  Tile* last_ = nullptr;
  Index last_index_;
};

Box beyond(const Box& box, Face face) {
  const Box edge = layer(box, face);
  return {shifted(edge.lo, face.axis, face.sign()), shifted(edge.hi, face.axis, face.sign())};
}

Face face_number(int n) { return {n / 2, n % 2 == 1}; }

class Grouper {
 public:
  Grouper(std::span<const Flag> flags, const Box& bounds, int dim, WhiteSpace white_space)
      : bounds_(bounds), dim_(dim), rationed_(white_space == WhiteSpace::rationed), canvas_(dim) {
    for (const Flag& flag : flags) {
      if (const int* weight = canvas_.add(flag)) fresh_seeds_.push_back({0, flag.at, weight});
    }
    for (Seed& seed : fresh_seeds_) seed.mean = mean_around(seed.at);
    std::stable_sort(fresh_seeds_.begin(), fresh_seeds_.end());
  }

  std::vector<Box> run() {
    while (const auto seed = best_seed()) {
      if (moves_.empty() || moves_.top().gain < seed->mean) {
        start_group(seed->at);
        continue;
      }
      const Move move = moves_.top();
      moves_.pop();
      try_growing(groups_[move.group], move.face);
      offer_best_face(move.group);
    }
    std::vector<Box> boxes;
    for (const Group& group : groups_) boxes.push_back(group.box);
    return boxes;
  }

 private:
  struct Seed {
    double mean = 0;
    Index at;
    const int* weight = nullptr;
    bool operator<(const Seed& other) const {
      return std::tie(mean, other.at[2], other.at[1], other.at[0]) <
             std::tie(other.mean, at[2], at[1], at[0]);
    }
  };

  // The tallies of the next layers stay exact until another box enters a layer, which closes it for good.
  struct Group {
    Box box;
    std::int64_t slack = 0;  // What is left of it.
    std::array<Tally, 6> next;
  };

  // Each group has at most one move waiting.
  struct Move {
    double gain = 0;
    int group = 0, face = 0;
    bool operator<(const Move& other) const {
      return std::tie(gain, other.group) < std::tie(other.gain, group);
    }
  };

  double mean_around(const Index& at) {
    const Box around = intersection(grown(single(at), dim_, 1), bounds_);
    return double(canvas_.tally(around).weight) / double(around.size());
  }

  // Means only ever fall, so a seed is brought up to date when it reaches the front.
  std::optional<Seed> best_seed() {
    while (!fresh_seeds_.empty() || !lowered_seeds_.empty()) {
      const bool fresh =
          lowered_seeds_.empty() || (!fresh_seeds_.empty() && lowered_seeds_.top() < fresh_seeds_.back());
      const Seed seed = fresh ? fresh_seeds_.back() : lowered_seeds_.top();
      const double mean = *seed.weight < 0 ? 0 : mean_around(seed.at);
      if (mean == seed.mean) return seed;
      fresh ? fresh_seeds_.pop_back() : lowered_seeds_.pop();
      if (mean > 0) lowered_seeds_.push({mean, seed.at, seed.weight});
    }
    return std::nullopt;
  }

  void start_group(const Index& at) {
    Group& group = groups_.emplace_back(Group{single(at), canvas_.tally(single(at)).slack});
    canvas_.cover(group.box);
    for (int f = 0; f < 2 * dim_; ++f) group.next[f] = tally_inside(beyond(group.box, face_number(f)));
    for (int f = 0; f < 2 * dim_; ++f) {
      if (affordable(group, f)) try_growing(group, f);
    }
    offer_best_face(int(groups_.size()) - 1);
  }

  // Cells outside the bounds count as covered.
  Tally tally_inside(const Box& box) {
    return intersection(box, bounds_) == box ? canvas_.tally(box) : Tally{.covered = true};
  }

  static std::int64_t slack_after(const Group& group, int f) {
    const Tally& next = group.next[f];
    return group.slack + next.slack - 100 * (layer(group.box, face_number(f)).size() - next.flags);
  }

  bool affordable(const Group& group, int f) const {
    if (group.next[f].covered) return false;
    return !rationed_ ||
           (2 * group.next[f].flags >= layer(group.box, face_number(f)).size() && slack_after(group, f) >= 0);
  }

  // Of equal gains the larger layer wins, which keeps boxes squat.
  void offer_best_face(int g) {
    const Group& group = groups_[g];
    Move best{0, g, 0};
    std::int64_t best_size = 0;
    for (int f = 0; f < 2 * dim_; ++f) {
      if (!affordable(group, f)) continue;
      const std::int64_t size = layer(group.box, face_number(f)).size();
      const double gain = double(group.next[f].weight) / double(size);
      if (std::tie(gain, size) > std::tie(best.gain, best_size)) {
        best = {gain, g, f};
        best_size = size;
      }
    }
    if (best.gain > 0) moves_.push(best);
  }

  void try_growing(Group& group, int f) {
    const Face face = face_number(f);
    const Box taken = beyond(group.box, face);
    group.next[f] = canvas_.tally(taken);
    if (group.next[f].covered) return;
    group.slack = slack_after(group, f);
    canvas_.cover(taken);
    (face.high ? group.box.hi : group.box.lo)[face.axis] += face.sign();
    group.next[f] = tally_inside(beyond(taken, face));
    for (int side = 0; side < 2 * dim_; ++side) {
      if (side / 2 == face.axis || group.next[side].covered) continue;
      group.next[side] += tally_inside(beyond(taken, face_number(side)));
    }
  }

  Box bounds_;
  int dim_;
  bool rationed_;
  Canvas canvas_;
  std::vector<Seed> fresh_seeds_;  // Best last.
  std::priority_queue<Seed> lowered_seeds_;
  std::vector<Group> groups_;
  std::priority_queue<Move> moves_;
};

void merge_along(std::vector<Box>& boxes, int axis) {
  const int u = (axis + 1) % 3, v = (axis + 2) % 3;
  const auto section = [&](const Box& box) { return std::array{box.lo[u], box.hi[u], box.lo[v], box.hi[v]}; };
  std::ranges::sort(boxes, {}, [&](const Box& box) { return std::pair(section(box), box.lo[axis]); });
  std::vector<Box> joined;
  for (const Box& box : boxes) {
    if (!joined.empty() && joined.back().hi[axis] == box.lo[axis] && section(joined.back()) == section(box)) {
      joined.back().hi[axis] = box.hi[axis];
    } else {
      joined.push_back(box);
    }
  }
  boxes = std::move(joined);
}

}  // namespace

std::vector<Box> group_greedily(std::span<const Flag> flags, const Box& bounds, int dim,
                                WhiteSpace white_space) {
  return Grouper(flags, bounds, dim, white_space).run();
}

std::vector<Box> merged(std::vector<Box> boxes, int dim) {
  for (std::size_t before = 0; before != boxes.size();) {
    before = boxes.size();
    for (int axis = 0; axis < dim; ++axis) merge_along(boxes, axis);
  }
  return boxes;
}

std::vector<Box> take(std::vector<Box>& boxes, const Box& hole) {
  std::vector<Box> taken, rest;
  for (Box box : boxes) {
    const Box common = intersection(box, hole);
    if (common.empty()) {
      rest.push_back(box);
      continue;
    }
    taken.push_back(common);
    for (int a = 0; a < 3; ++a) {
      if (box.lo[a] < common.lo[a]) rest.emplace_back(box).hi[a] = common.lo[a];
      if (box.hi[a] > common.hi[a]) rest.emplace_back(box).lo[a] = common.hi[a];
      box.lo[a] = common.lo[a];
      box.hi[a] = common.hi[a];
    }
  }
  boxes = std::move(rest);
  return taken;
}

}  // namespace inlay::adapt
