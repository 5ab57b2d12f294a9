#include "surface/network.hpp"

#include <algorithm>

namespace inlay::geometry {

int Network::edge(int from, int to) {
  const auto key = std::int64_t{std::min(from, to)} << 32 | std::max(from, to);
  const auto [entry, is_new] = numbers_.try_emplace(key, int(edges.size()));
  if (is_new) edges.push_back({{from, to}});
  return entry->second;
}

std::vector<std::vector<int>> Network::edges_at_points(std::size_t count) const {
  std::vector<std::vector<int>> lists(count);
  for (int e = 0; e < int(edges.size()); ++e) {
    if (edges[e].ends[0] == edges[e].ends[1]) continue;
    for (const int point : edges[e].ends) lists[point].push_back(e);
  }
  return lists;
}

void Network::link(int a, int b, int point) {
  edges[a].next[edges[a].side(point)] = b;
  edges[b].next[edges[b].side(point)] = a;
}

void Network::link_pairs(std::size_t point_count) {
  for (int point = 0; const auto& list : edges_at_points(point_count)) {
    if (list.size() == 2) link(list[0], list[1], point);
    ++point;
  }
}

std::vector<Arc> Network::fit(std::span<const mesh::Point> points, ArcMaker make) const {
  std::vector<Arc> arcs(edges.size());
  std::vector<bool> done(edges.size());
  const auto fit_line = [&](int first, int side, bool closed) {
    std::vector<mesh::Point> line{points[edges[first].ends[side]]};
    std::vector<std::pair<int, bool>> members;
    for (int e = first; e >= 0 && !done[e];) {
      done[e] = true;
      members.emplace_back(e, side == 0);
      const int point = edges[e].ends[1 - side];
      line.push_back(points[point]);
      e = edges[e].next[1 - side];
      if (e >= 0) side = edges[e].side(point);
    }
    if (closed) line.pop_back();
    for (int i = 0; const Arc& arc : make(line, closed)) {
      const auto [e, forward] = members[i++];
      arcs[e] = forward ? arc : arc.reversed();
    }
  };
  for (int e = 0; e < int(edges.size()); ++e) {
    for (const int side : {0, 1}) {
      if (!done[e] && edges[e].next[side] < 0) fit_line(e, side, false);
    }
  }
  for (int e = 0; e < int(edges.size()); ++e) {
    if (!done[e]) fit_line(e, 0, true);
  }
  return arcs;
}

std::vector<Arc> Network::corners(const std::vector<Arc>& arcs) const {
  std::vector<Arc> found;
  for (int e = 0; e < int(edges.size()); ++e) {
    for (const int side : {0, 1}) {
      const int next = edges[e].next[side];
      if (next < e) continue;
      const Arc arriving = side == 1 ? arcs[e] : arcs[e].reversed();
      const Arc leaving = edges[next].side(edges[e].ends[side]) == 0 ? arcs[next] : arcs[next].reversed();
      if (is_corner(arriving, leaving)) found.push_back({{leaving.c[0]}});
    }
  }
  return found;
}

}  // namespace inlay::geometry
