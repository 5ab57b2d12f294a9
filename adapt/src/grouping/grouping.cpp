#include <inlay/adapt/grouping.hpp>

#include <functional>
#include <map>
#include <queue>
#include <tuple>

#include "grouping/grouping_canvas.hpp"

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Face;
using mesh::Index;

Box beyond(const Box& box, Face face) {
  const Box edge = layer(box, face);
  return {shifted(edge.lo, face.axis, face.sign()), shifted(edge.hi, face.axis, face.sign())};
}

Face face_number(int n) { return {n / 2, n % 2 == 1}; }

template <int Dim>
class Grouper {
 public:
  Grouper(std::span<const Flag> flags, const Box& bounds, WhiteSpace white_space)
      : bounds_(bounds), rationed_(white_space == WhiteSpace::rationed) {
    std::vector<Seed> seeds;
    for (const Flag& flag : flags) {
      if (const int* weight = canvas_.add(flag)) seeds.push_back({flag.at, weight});
    }
    for (const Seed& seed : seeds) waiting_[mean_around(seed.at)].push_back(seed);
  }

  std::vector<Box> run() {
    while (find_best_seed()) {
      if (moves_.empty() || moves_.top().gain < threshold_) {
        start_group(front_.back().at);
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
    Index at;
    const int* weight = nullptr;
    bool covered() const { return *weight < 0; }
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
    const Box around = intersection(grown(single(at), Dim, 1), bounds_);
    return double(canvas_.tally(around).weight) / double(around.size());
  }

  // Means only ever fall, so a seed is brought up to date when it reaches the front.
  bool find_best_seed() {
    while (!front_.empty() || !waiting_.empty()) {
      if (front_.empty()) {
        auto best = waiting_.extract(std::prev(waiting_.end()));
        threshold_ = best.key();
        front_ = std::move(best.mapped());
        std::erase_if(front_, std::mem_fn(&Seed::covered));
        std::ranges::sort(front_, std::greater(),
                          [](const Seed& s) { return std::tie(s.at[2], s.at[1], s.at[0]); });
        continue;
      }
      const double mean = front_.back().covered() ? 0 : mean_around(front_.back().at);
      if (mean == threshold_) return true;
      if (mean > 0) waiting_[mean].push_back(front_.back());
      front_.pop_back();
    }
    return false;
  }

  void start_group(const Index& at) {
    Group& group = groups_.emplace_back(Group{single(at), canvas_.tally(single(at)).slack});
    canvas_.cover(group.box);
    for (int f = 0; f < 2 * Dim; ++f) group.next[f] = tally_inside(beyond(group.box, face_number(f)));
    for (int f = 0; f < 2 * Dim; ++f) {
      if (affordable(group, f)) try_growing(group, f);
    }
    offer_best_face(int(groups_.size()) - 1);
  }

  // Cells outside the bounds count as covered.
  Tally tally_inside(const Box& box) {
    return bounds_.contains(box.lo) && bounds_.contains(box.hi - Index(1, 1, 1)) ? canvas_.tally(box)
                                                                                 : Tally{.covered = true};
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
    for (int f = 0; f < 2 * Dim; ++f) {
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
    for (int side = 0; side < 2 * Dim; ++side) {
      if (side / 2 == face.axis || group.next[side].covered) continue;
      group.next[side] += tally_inside(beyond(taken, face_number(side)));
    }
  }

  Box bounds_;
  bool rationed_;
  Canvas<Dim> canvas_;
  double threshold_ = 0;
  std::vector<Seed> front_;  // Those whose mean was last seen at the threshold, lowest index last.
  std::map<double, std::vector<Seed>> waiting_;  // The others, by that mean. Quantised weights make few.
  std::deque<Group> groups_;
  std::priority_queue<Move> moves_;
};

}  // namespace

std::vector<Box> group_greedily(std::span<const Flag> flags, const Box& bounds, int dim,
                                WhiteSpace white_space) {
  return dim == 2 ? Grouper<2>(flags, bounds, white_space).run()
                  : Grouper<3>(flags, bounds, white_space).run();
}

std::vector<Box> joined(std::vector<Box> boxes, std::int64_t white) {
  for (std::size_t before = 0; before != boxes.size();) {
    before = boxes.size();
    std::ranges::sort(boxes, {}, [](const Box& box) { return std::pair(box.lo, box.hi); });
    for (auto box = boxes.begin(); box != boxes.end(); ++box) {
      for (auto other = box + 1; !box->empty() && other != boxes.end() && other->lo[0] <= box->hi[0] + white;
           ++other) {
        if (other->empty()) continue;
        const Box both = hull(*box, *other);
        // That of two far boxes overflows an integer.
        const double size = double(both.extent(0)) * both.extent(1) * both.extent(2);
        if (size > double(box->size() + other->size() - intersection(*box, *other).size() + white)) continue;
        *box = both;
        other->hi = other->lo;
      }
    }
    std::erase_if(boxes, std::mem_fn(&Box::empty));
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
