// The span load. Each panel's force is divided among the strips by the area that it has in each.

#include "outputs/panels.hpp"

namespace inlay::flow {
namespace {

using mesh::Point;

/// Cells crowd at a tip far more closely than a plot of the load can show.
constexpr int most_strips = 200;

/// The area of the part of a quadrilateral that lies below `position`.
double area_below(const Corners& corners, int axis, double position) {
  std::vector<Point> outline;
  for (int n = 0; n < 4; ++n) {
    const Point &a = corners[n], &b = corners[(n + 1) % 4];
    const double from = a[axis] - position, to = b[axis] - position;
    if (from < 0) outline.push_back(a);
    if ((from < 0) != (to < 0)) outline.push_back(a + from / (from - to) * (b - a));
  }
  Point twice;
  for (std::size_t n = 2; n < outline.size(); ++n)
    twice += cross(outline[n - 1] - outline[0], outline[n] - outline[0]);
  return norm(twice) / 2;
}

/// A panel beside a zipper, stretched over the gap that it stands for. Its load would else make a spike.
Corners stretched(const Panel& panel, int axis) {
  Corners corners = panel.corners;
  const double middle = panel.centre()[axis], shift = panel.shift[axis];
  for (Point& corner : corners) {
    if ((corner[axis] - middle) * shift > 0) corner[axis] += 2 * shift;
  }
  return corners;
}

/// Where the strip that starts at `start` ends: after the median width of the panels there, by the length of
/// their cuts. Narrower strips would show each panel's constant pressure as a step.
double end_of_strip(std::span<const Panel> panels, int axis, double start, double least) {
  const double probe = start + least / 2;
  std::vector<std::pair<double, double>> widths;  // With the lengths of the cuts.
  double whole = 0, next_wall = HUGE_VAL;
  for (const Panel& panel : panels) {
    if (!panel.counts) continue;
    const Extent extent = extent_of(panel.corners, axis);
    if (extent.lo >= probe) next_wall = std::min(next_wall, extent.lo);
    if (const auto edge = cut(panel, axis, probe))
      whole += widths.emplace_back(extent.size(), norm(edge->to - edge->from)).second;
  }
  std::ranges::sort(widths);
  double passed = 0;
  for (const auto& [width, length] : widths) {
    if ((passed += length) >= whole / 2) return start + std::max(width, least);
  }
  return std::max(next_wall, start + least);
}

std::vector<double> strip_ends(std::span<const Panel> panels, int axis, const Extent& wall) {
  const double least = wall.size() / most_strips;
  std::vector<double> ends{wall.lo};
  while (ends.back() < wall.hi - least / 2) ends.push_back(end_of_strip(panels, axis, ends.back(), least));
  ends.back() = wall.hi;
  return ends;
}

double chord_at(std::span<const Panel> panels, int axis, double position) {
  Extent chord;
  for (const Panel& panel : panels) {
    if (const auto edge = cut(panel, axis, position)) chord.add(edge->from.x), chord.add(edge->to.x);
  }
  return chord.size();
}

}  // namespace

std::vector<Strip> strips_of(std::span<const Panel> panels, int axis, const Extent& wall) {
  const std::vector<double> ends = strip_ends(panels, axis, wall);
  std::vector<Strip> strips;
  for (std::size_t n = 1; n < ends.size(); ++n) {
    const double middle = (ends[n - 1] + ends[n]) / 2;
    strips.push_back({middle, ends[n] - ends[n - 1], chord_at(panels, axis, middle)});
  }
  const auto strip_at = [&](double position) {
    return int(std::upper_bound(ends.begin() + 1, ends.end() - 1, position) - ends.begin()) - 1;
  };
  for (const Panel& panel : panels) {
    const Corners corners = stretched(panel, axis);
    const Extent extent = extent_of(corners, axis);
    const double whole = area_below(corners, axis, HUGE_VAL);
    double given = 0;
    for (int n = strip_at(extent.lo), last = strip_at(extent.hi); n <= last; ++n) {
      const double below = n == last || whole == 0 ? 1 : area_below(corners, axis, ends[n + 1]) / whole;
      const double per_span = (below - given) / strips[n].width;
      strips[n].cl += per_span * panel.cl;
      strips[n].cd += per_span * panel.cd;
      strips[n].cd_friction += per_span * panel.cd_friction;
      given = below;
    }
  }
  return strips;
}

}  // namespace inlay::flow
