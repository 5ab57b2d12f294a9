#include <inlay/flow/wall_lines.hpp>

#include <map>

namespace inlay::flow {

std::vector<std::vector<int>> join_into_lines(std::span<const Edge> edges) {
  std::multimap<double, int> unused;  // By the x of their starts.
  for (int n = 0; n < edges.size(); ++n) unused.emplace(edges[n].from.x, n);
  std::vector<std::vector<int>> lines;
  while (!unused.empty()) {
    std::vector<int>& line = lines.emplace_back();
    for (auto next = unused.begin(); next != unused.end();) {
      line.push_back(next->second);
      unused.erase(next);
      const Edge& edge = edges[line.back()];
      double gap = 0.5 * norm(edge.to - edge.from);
      if (line.size() > 2 && norm(edges[line.front()].from - edge.to) < 1e-3 * gap) {
        line.push_back(line.front());
        break;
      }
      next = unused.end();
      const auto end = unused.upper_bound(edge.to.x + gap);
      for (auto other = unused.lower_bound(edge.to.x - gap); other != end; ++other) {
        const double distance = norm(edges[other->second].from - edge.to);
        if (distance > gap) continue;
        gap = distance;
        next = other;
      }
    }
  }
  return lines;
}

}  // namespace inlay::flow
