// Puts an airfoil's points in one order, and checks that they outline a section.
#include <inlay/io/airfoil_file.hpp>

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "shapes/airfoil_table.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

bool same(const Point& a, const Point& b) { return a == b; }

double turn(const Point& a, const Point& b, const Point& c) { return cross(b - a, c - a).z; }

class Outline {
 public:
  Outline(const std::string& path, std::vector<Listed> points, std::vector<std::string>& notes)
      : path_(path), points_(std::move(points)), notes_(notes) {
    front_ = std::ranges::min(points_, {}, &Point::x).x;
    length_ = std::ranges::max(points_, {}, &Point::x).x - front_;
  }

  std::vector<Point> finish() {
    join_sides();
    drop_repeats();
    check_steps();
    start_at_trailing_edge();
    drop_base();
    close_trailing_edge();
    turn_counter_clockwise();
    check_crossings();
    const bool percent = length_ > 90 && length_ < 110;
    if (percent) note("took the points as percent of chord");
    if (!percent && std::abs(length_ - 1) > 0.1)
      note(fmt::format("the chord is {:.6g}, and is not scaled to 1", length_));
    std::vector<Point> points;
    for (const Listed& point : points_) points.push_back(percent ? point / 100 : Point(point));
    return points;
  }

 private:
  void note(const std::string& text) { notes_.push_back(fmt::format("{}: {}.", path_, text)); }

  [[noreturn]] void refuse(const Listed& point, const std::string& cause) const {
    throw InputError(fmt::format("{}: line {}: {}.", path_, point.line, cause));
  }

  double station(const Point& point) const { return (point.x - front_) / length_; }

  void require_enough() const {
    if (points_.size() >= 4 && length_ > 0) return;
    refuse(points_.back(), "the points end here, and are too few to outline a section");
  }

  /// Lednicer lists both sides in the same direction, so x jumps back by about the chord between them.
  void join_sides() {
    require_enough();
    for (auto second = points_.begin() + 2; second + 1 < points_.end(); ++second) {
      const double start = station(points_[0]);
      if (std::abs(station(second[-1]) - start) < 0.8 || std::abs(station(*second) - start) > 0.1) continue;
      if (std::abs(station(points_.back()) - start) < 0.02 &&
          std::abs(station(second[1]) - start) <= std::abs(station(*second) - start))
        continue;
      start < 0.5 ? std::reverse(points_.begin(), second) : std::reverse(second, points_.end());
      return;
    }
  }

  void drop_repeats() {
    points_.erase(std::unique(points_.begin(), points_.end(), same), points_.end());
    require_enough();
  }

  /// A misplaced decimal point makes one point lie far from all the others.
  void check_steps() const {
    for (const int axis : {0, 1}) {
      std::vector<Listed> sorted = points_;
      std::ranges::sort(sorted, {}, [&](const Point& point) { return point[axis]; });
      const double core = axis == 0 ? sorted.end()[-2].x - sorted[1].x : length_;
      for (const auto& [outer, inner] :
           {std::pair{sorted[0], sorted[1]}, {sorted.back(), sorted.end()[-2]}}) {
        if (std::abs(outer[axis] - inner[axis]) <= (axis == 0 ? 1.5 : 0.5) * core) continue;
        refuse(outer, fmt::format("the point ({}, {}) lies far from all the others", outer.x, outer.y));
      }
    }
  }

  bool ends_meet() const {
    const double step = std::max(norm(points_[1] - points_[0]), norm(points_.back() - points_.end()[-2]));
    return norm(points_.back() - points_[0]) <= 1.5 * step;
  }

  [[noreturn]] void refuse_open() const {
    refuse(points_.back(),
           fmt::format(
               "the points end at x = {}, but start at x = {}. The file is cut off, or lists one side only",
               points_.back().x, points_[0].x));
  }

  /// Whether the ends lie side by side at the tip of a wedge. So does the trailing edge of a deployed
  /// element, which need not be its rearmost point.
  bool ends_in_wedge() const {
    const Point first = normalized(points_[0] - points_[1]),
                last = normalized(points_.back() - points_.end()[-2]);
    const double stagger = dot(points_.back() - points_[0], normalized(first + last));
    return dot(first, last) > 0.5 && station(points_[0]) > 0.1 && std::abs(stagger) < 0.05 * length_;
  }

  void start_at_trailing_edge() {
    if (std::max(station(points_[0]), station(points_.back())) > 0.98 || ends_in_wedge()) return;
    if (!ends_meet()) refuse_open();
    if (same(points_[0], points_.back())) points_.pop_back();
    std::ranges::rotate(points_, std::ranges::max_element(points_, {}, &Point::x));
    points_.push_back(points_[0]);
    note("the points now start at the trailing edge");
  }

  /// Some files close a blunt trailing edge with points on its base.
  void drop_base() {
    const auto upright = [](const Point& step) { return std::abs(step.x) <= 1e-3 * std::abs(step.y); };
    const std::size_t before = points_.size();
    for (int end = 0; end < 2; ++end) {
      while (points_.size() > 4 && upright(points_.back() - points_.end()[-2])) points_.pop_back();
      std::ranges::reverse(points_);
    }
    if (points_.size() < before) note("left out the points on the base of the blunt trailing edge");
  }

  /// A gap that runs along the surface is a missing last segment, and not a blunt base.
  void close_trailing_edge() {
    const Point gap = points_.back() - points_[0];
    if (norm(gap) <= 1e-9 * length_) {
      points_.back() = {points_[0], points_.back().line};
      return;
    }
    const Point aft =
        normalized(normalized(points_[0] - points_[1]) + normalized(points_.back() - points_.end()[-2]));
    const bool along =
        std::abs(dot(gap, aft)) > 2 * std::abs(cross(gap, aft).z) && std::abs(gap.x) > std::abs(gap.y);
    if (!along && (std::abs(gap.x) < 0.05 * length_ || ends_in_wedge())) return;
    if (!along || !ends_meet()) refuse_open();
    gap.x > 0 ? points_.insert(points_.begin(), Listed(points_.back()))
              : points_.insert(points_.end(), Listed(points_[0]));
    note("one side stops a point short of the trailing edge, and is extended to it");
  }

  void turn_counter_clockwise() {
    double area = 0;
    for (std::size_t n = 2; n < points_.size(); ++n) area += turn(points_[0], points_[n - 1], points_[n]) / 2;
    if (std::abs(area) <= 1e-9 * length_ * length_)
      refuse(points_.back(), "the points, which end here, enclose no area");
    if (area < 0) std::ranges::reverse(points_);
    const double overlap = points_.back().y - points_[0].y;
    if (overlap <= 0 || overlap > 1e-3 * length_ || std::abs(points_.back().x - points_[0].x) > overlap)
      return;
    points_[0] = points_.back() = {0.5 * (points_[0] + points_.back()), points_[0].line};
    note("the sides cross slightly at the trailing edge, which is now closed");
  }

  void check_crossings() const {
    const auto left = [&](int n) { return std::min(points_[n].x, points_[n + 1].x); };
    std::vector<int> order(points_.size() - 1);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, left);
    for (std::size_t m = 0; m < order.size(); ++m) {
      const Listed &a = points_[order[m]], &b = points_[order[m] + 1];
      for (auto n = m + 1; n < order.size() && left(order[n]) < std::max(a.x, b.x); ++n) {
        const Listed &c = points_[order[n]], &d = points_[order[n] + 1];
        if (same(a, c) || same(a, d) || same(b, c) || same(b, d)) continue;
        if (turn(a, b, c) * turn(a, b, d) >= 0 || turn(c, d, a) * turn(c, d, b) >= 0) continue;
        refuse(a,
               fmt::format("the outline crosses itself between here and line {}, near x = {}", c.line, c.x));
      }
    }
  }

  const std::string& path_;
  std::vector<Listed> points_;
  std::vector<std::string>& notes_;
  double front_ = 0, length_ = 0;
};

/// The largest height of a point of `side` above `other`, or below it, both sorted by x.
double largest_height(const std::vector<Point>& side, const std::vector<Point>& other) {
  double largest = 0;
  for (const Point& point : side) {
    const auto after = std::ranges::upper_bound(other, point.x, {}, &Point::x);
    if (after == other.begin() || after == other.end()) continue;
    const Point &a = after[-1], &b = *after;
    largest = std::max(largest, std::abs(point.y - std::lerp(a.y, b.y, (point.x - a.x) / (b.x - a.x))));
  }
  return largest;
}

}  // namespace

Airfoil read_airfoil(const std::string& path) {
  Airfoil airfoil;
  std::vector<Listed> listed = list_points(path, plain_punctuation(read_text(path)), airfoil);
  airfoil.points = Outline(path, std::move(listed), airfoil.notes).finish();
  return airfoil;
}

AirfoilMeasures measure(const Airfoil& airfoil) {
  const std::vector<Point>& points = airfoil.points;
  const Point tail = 0.5 * (points.front() + points.back());
  const auto nose =
      std::ranges::max_element(points, {}, [&](const Point& point) { return norm(point - tail); });
  const double chord = norm(tail - *nose);
  const Point along = (tail - *nose) / chord;
  std::vector<Point> upper(points.begin(), nose + 1), lower(nose, points.end());
  for (std::vector<Point>* side : {&upper, &lower}) {
    for (Point& point : *side) point = {dot(along, point - *nose), cross(along, point - *nose).z, 0};
    std::ranges::sort(*side, {}, &Point::x);
  }
  const double thickness = std::max(largest_height(upper, lower), largest_height(lower, upper));
  return {chord, thickness / chord, norm(points.front() - points.back()) / chord};
}

}  // namespace inlay::io
