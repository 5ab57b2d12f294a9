#include <inlay/mesh/bounds.hpp>

namespace inlay::mesh {

bool Segment::meets(const Bounds& bounds, double last) const {
  double first = 0;
  for (int a = 0; a < 3; ++a) {
    const double lo = bounds.lo[a] - from[a], hi = bounds.hi[a] - from[a];
    if (along[a] == 0) {
      if (lo > 0 || hi < 0) return false;
      continue;
    }
    const double rate = 1 / along[a];
    first = std::max(first, std::min(lo * rate, hi * rate));
    last = std::min(last, std::max(lo * rate, hi * rate));
  }
  return first <= last;
}

BoundsTree::BoundsTree(std::span<const Bounds> items) {
  if (items.empty()) return;
  std::vector<Entry> entries;
  entries.reserve(items.size());
  for (const Bounds& item : items) {
    const Point c = item.centre() - items.front().lo;
    entries.push_back({{float(c.x), float(c.y), float(c.z)}, int(entries.size())});
  }
  nodes_.reserve(items.size());
  build(items, entries, 0, int(items.size()));
  for (const Entry& entry : entries) items_.push_back(entry.item);
}

void BoundsTree::refit(std::span<const Bounds> items) {
  if (items.size() != items_.size()) {
    *this = BoundsTree(items);
    return;
  }
  for (int n = int(nodes_.size()) - 1; n >= 0; --n) {
    Node& node = nodes_[n];
    node.bounds = {};
    for (int i = node.first; i < node.first + node.count; ++i) node.bounds.add(items[items_[i]]);
    for (int child = n + 1; child < node.after; child = nodes_[child].after)
      node.bounds.add(nodes_[child].bounds);
  }
}

Bounds BoundsTree::build(std::span<const Bounds> items, std::vector<Entry>& entries, int first, int last) {
  const std::size_t place = nodes_.size();
  nodes_.emplace_back();
  Node node;
  if (last - first <= leaf_size) {
    for (int i = first; i < last; ++i) node.bounds.add(items[entries[i].item]);
    node.first = first;
    node.count = last - first;
  } else {
    Bounds spread;
    for (int i = first; i < last; ++i) {
      spread.add(Point{entries[i].centre[0], entries[i].centre[1], entries[i].centre[2]});
    }
    const Point size = spread.hi - spread.lo;
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    const int middle = first + (last - first + leaf_size) / (2 * leaf_size) * leaf_size;  // Full leaves.
    std::nth_element(entries.begin() + first, entries.begin() + middle, entries.begin() + last,
                     [axis](const Entry& a, const Entry& b) { return a.centre[axis] < b.centre[axis]; });
    node.bounds = build(items, entries, first, middle);
    node.bounds.add(build(items, entries, middle, last));
  }
  node.after = int(nodes_.size());
  nodes_[place] = node;
  return node.bounds;
}

}  // namespace inlay::mesh
