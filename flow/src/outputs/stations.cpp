// Cp and Cf on a plane across the span.

#include "outputs/panels.hpp"

namespace inlay::flow {
namespace {

using mesh::Point;

/// Faces whose normals differ by more than 60 degrees are not of one smooth wall.
constexpr double least_alignment = 0.5;

struct Cut {
  const Panel* panel = nullptr;
  Edge edge;

  Point middle() const { return (edge.from + edge.to) / 2; }
};

/// Whether `other` is a cut of the same piece of wall, on another grid.
bool covers(const Cut& other, const Cut& cut) {
  const Point along = other.edge.to - other.edge.from, offset = cut.middle() - other.edge.from;
  const double share = dot(offset, along) / dot(along, along);
  return other.panel->cell.block != cut.panel->cell.block && share >= 0 && share <= 1 &&
         dot(other.panel->normal, cut.panel->normal) > least_alignment &&
         norm(offset - share * along) < std::max(norm(along), norm(cut.edge.to - cut.edge.from)) / 2;
}

/// Where walls overlap, the faces that count leave a gap for the zipper. Those that do not count fill it.
std::vector<Cut> cuts_at(std::span<const Panel> panels, int axis, double position) {
  std::vector<Cut> cuts;
  for (const bool counts : {true, false}) {
    for (const Panel& panel : panels) {
      const auto edge = panel.counts == counts ? cut(panel, axis, position) : std::nullopt;
      if (!edge) continue;
      const Cut found{&panel, *edge};
      if (counts || std::ranges::none_of(cuts, [&](const Cut& other) { return covers(other, found); }))
        cuts.push_back(found);
    }
  }
  return cuts;
}

Point middle_of_side(const Panel& panel, int side) {
  return (panel.corners[side] + panel.corners[(side + 1) % 4]) / 2;
}

/// Finds the panel that shares a whole side with another, in any block.
class Neighbours {
 public:
  explicit Neighbours(std::span<const Panel> panels) {
    for (const Panel& panel : panels) {
      for (int side = 0; side < 4; ++side) sides_.push_back({middle_of_side(panel, side), &panel});
    }
    std::ranges::stable_sort(sides_, {}, Side::x_of);
  }

  /// Null at the wall's end, and where the next cells are finer or coarser along that side.
  const Panel* across(const Panel& panel, int side) const {
    const Point middle = middle_of_side(panel, side);
    const double tolerance =
        1e-2 * std::min(norm(panel.corners[side] - middle), norm(panel.centre() - middle));
    for (auto other = std::ranges::lower_bound(sides_, middle.x - tolerance, {}, Side::x_of);
         other != sides_.end() && other->middle.x <= middle.x + tolerance; ++other) {
      if (other->panel != &panel && norm(other->middle - middle) <= tolerance &&
          dot(other->panel->normal, panel.normal) > least_alignment)
        return other->panel;
    }
    return nullptr;
  }

 private:
  struct Side {
    Point middle;
    const Panel* panel = nullptr;
    static double x_of(const Side& side) { return side.middle.x; }
  };
  std::vector<Side> sides_;
};

/// Where the line from the panel's centre to that of its neighbour crosses the plane. Without such a
/// neighbour, the panel's own values stand at the middle of its cut.
Station::Sample sample_of(const Cut& cut, const Neighbours& neighbours, int axis, double position) {
  const Panel& panel = *cut.panel;
  const double offset = position - panel.centre()[axis];
  const int side =
      std::ranges::max({0, 1, 2, 3}, {}, [&](int one) { return offset * middle_of_side(panel, one)[axis]; });
  const Panel* next = neighbours.across(panel, side);
  const Point step = next != nullptr ? next->centre() - panel.centre() : Point{};
  const double share = step[axis] != 0 ? offset / step[axis] : -1;
  if (share < 0 || share > 1) return {cut.middle(), panel.cp, panel.cf};
  return {panel.centre() + share * step, std::lerp(panel.cp, next->cp, share),
          std::lerp(panel.cf, next->cf, share)};
}

}  // namespace

Station station_at(std::span<const Panel> panels, int axis, double position) {
  const std::vector<Cut> cuts = cuts_at(panels, axis, position);
  if (cuts.empty()) return {};
  std::vector<Edge> edges;
  Extent chord;
  for (const Cut& cut : cuts) {
    edges.push_back(cut.edge);
    chord.add(cut.edge.from.x), chord.add(cut.edge.to.x);
  }
  Station station{.leading_edge = chord.lo, .chord = chord.size()};
  const Neighbours neighbours(panels);
  for (const std::vector<int>& members : join_into_lines(edges)) {
    auto& line = station.lines.emplace_back();
    for (const int member : members) line.push_back(sample_of(cuts[member], neighbours, axis, position));
  }
  return station;
}

}  // namespace inlay::flow
