#include "surface/spline.hpp"

#include <algorithm>
#include <numbers>

namespace inlay::geometry {
namespace {

using mesh::Point;
constexpr double degree = std::numbers::pi / 180, always_corner = 130 * degree;

/// Tells a corner from a coarsely sampled bend, such as a nose, whose neighbours turn too.
bool turns_sharply(double before, double turn, double after) {
  const auto [less, more] = std::minmax(before, after);
  if (turn > always_corner) return true;
  if (turn > 80 * degree && less > 0.8 * turn) return true;
  if (turn > 40 * degree && less < turn / 10) return true;
  const auto is_quiet = [&](double other) { return other < turn / 10 || other > always_corner; };
  return turn > 4 * degree && is_quiet(less) && is_quiet(more);
}

/// The points at which one spline ends and the next begins.
std::vector<int> find_breaks(std::span<const Point> points, bool closed) {
  const int n = int(points.size());
  const auto step = [&](int i) { return points[(i + 1) % n] - points[(i + n) % n]; };
  const int first = closed ? 0 : 1, last = closed ? n - 1 : n - 2;
  std::vector<double> turn(n);
  for (int i = first; i <= last; ++i) turn[i] = angle_between(step(i - 1), step(i));
  std::vector<int> breaks;
  for (int i = first; i <= last; ++i) {
    // Beside an open end, only the other neighbour tells how the line bends.
    const double before = turn[i > first || closed ? (i + n - 1) % n : i + 1];
    const double after = turn[i < last || closed ? (i + 1) % n : i - 1];
    // A spline would bulge where a long straight side meets the short steps of a fillet.
    const double a = norm(step(i - 1)), b = norm(step(i));
    const bool uneven = std::min(a, b) <= std::max(a, b) / 12;
    // It would ring where a straight side runs into a bend.
    const auto is_straight = [&](int side) {
      if (!closed && (i + 2 * side < first || i + 2 * side > last)) return false;
      return std::max(turn[(i + side + n) % n], turn[(i + 2 * side + n) % n]) < turn[i] / 30;
    };
    const bool starts_bend = turn[i] > 0.2 * degree && (is_straight(-1) || is_straight(1));
    if (uneven || starts_bend || turns_sharply(before, turn[i], after)) breaks.push_back(i);
  }
  return breaks;
}

/// The slope at the first of up to four points, of the polynomial through them.
Point end_slope(std::span<const double> steps, std::span<const Point> secants) {
  if (steps.size() == 1) return secants[0];
  const Point second = (secants[1] - secants[0]) / (steps[0] + steps[1]);
  const Point parabola = secants[0] - steps[0] * second;
  if (steps.size() == 2) return parabola;
  const Point third =
      ((secants[2] - secants[1]) / (steps[1] + steps[2]) - second) / (steps[0] + steps[1] + steps[2]);
  return parabola + steps[0] * (steps[0] + steps[1]) * third;
}

std::vector<Arc> spline(std::span<const Point> points) {
  const int n = int(points.size()) - 1;
  if (n == 1) return {Arc::line(points[0], points[1])};
  std::vector<double> steps(n), upper(n + 1);
  std::vector<Point> secants(n), slopes(n + 1);
  for (int i = 0; i < n; ++i) {
    steps[i] = norm(points[i + 1] - points[i]);
    secants[i] = normalized(points[i + 1] - points[i]);
  }
  slopes[0] = end_slope(steps, secants);
  slopes[n] =
      end_slope(std::vector(steps.rbegin(), steps.rend()), std::vector(secants.rbegin(), secants.rend()));
  for (int i = 1; i < n; ++i) {
    const double pivot = 2 * (steps[i - 1] + steps[i]) - steps[i] * upper[i - 1];
    upper[i] = steps[i - 1] / pivot;
    slopes[i] =
        (3 * (steps[i] * secants[i - 1] + steps[i - 1] * secants[i]) - steps[i] * slopes[i - 1]) / pivot;
  }
  for (int i = n - 1; i > 0; --i) slopes[i] -= upper[i] * slopes[i + 1];
  std::vector<Arc> arcs(n);
  for (int i = 0; i < n; ++i) {
    arcs[i] = Arc::hermite(points[i], points[i + 1], steps[i] * slopes[i], steps[i] * slopes[i + 1]);
  }
  return arcs;
}

/// The polynomial through the `count` points nearest to the step from point `step`, over which its parameter
/// runs from 0 to 1. The parameter grows with each step's length to that `power`.
class LocalCurve {
 public:
  LocalCurve(std::span<const Point> line, int step, int count, double power)
      : count_(std::min(count, int(line.size()))) {
    const int first = std::clamp(step + 1 - count_ / 2, 0, int(line.size()) - count_);
    const double unit = norm(line[step + 1] - line[step]);
    for (int n = 0; n < count_; ++n) {
      points_[n] = line[first + n];
      if (n > 0) knots_[n] = knots_[n - 1] + std::pow(norm(points_[n] - points_[n - 1]) / unit, power);
    }
    for (const double start = knots_[step - first]; double& knot : knots_) knot -= start;
  }

  Point at(double u) const {
    std::array<Point, 6> p = points_;
    for (int width = 1; width < count_; ++width) {
      for (int n = 0; n + width < count_; ++n)
        p[n] += (u - knots_[n]) / (knots_[n + width] - knots_[n]) * (p[n + 1] - p[n]);
    }
    return p[0];
  }

  /// From `point` to the curve, square to `direction`.
  Point way_from(const Point& point, const Point& direction) const {
    double low = 0, high = 1;
    for (int n = 0; n < 16; ++n)
      (dot(at((low + high) / 2) - point, direction) < 0 ? low : high) = (low + high) / 2;
    const Point way = at(low) - point, unit = normalized(direction);
    return way - dot(way, unit) * unit;
  }

 private:
  int count_;
  std::array<Point, 6> points_;
  std::array<double, 6> knots_{};
};

/// Compares the spline with local quintics. Points that crowd smoothly into a bend lie on a better polynomial
/// in their index than in chord length, so each quintic takes the parameter in which it is nearest to a
/// cubic.
std::vector<Arc> spline_errors(std::span<const Point> points) {
  std::vector<Arc> errors = spline(points);
  for (int step = 0; step < errors.size(); ++step) {
    const double power = std::ranges::min({1.0, 0.75, 0.5, 0.25, 0.0}, {}, [&](double tried) {
      return norm(LocalCurve(points, step, 6, tried).at(0.5) - LocalCurve(points, step, 4, tried).at(0.5));
    });
    const LocalCurve better(points, step, 6, power);
    const auto way = [&, arc = errors[step]](double t) { return better.way_from(arc.at(t), arc.slope(t)); };
    errors[step] = Arc::through({Point{}, way(1.0 / 3), way(2.0 / 3), Point{}});
  }
  return errors;
}

/// Joins what `make` gives for each stretch of the line between its breaks.
std::vector<Arc> piecewise(std::span<const Point> points, bool closed,
                           std::vector<Arc> (*make)(std::span<const Point>)) {
  const int n = int(points.size());
  if (n < 2) return {};
  std::vector<Arc> arcs(closed ? n : n - 1);
  const auto fit = [&](int from, int to, int margin) {
    std::vector<Point> piece;
    for (int i = from - margin; i <= to + margin; ++i) piece.push_back(points[(i % n + n) % n]);
    const std::vector<Arc> fitted = make(piece);
    for (int i = from; i < to; ++i) arcs[i % n] = fitted[i - from + margin];
  };
  std::vector<int> breaks = find_breaks(points, closed);
  if (closed && breaks.empty()) {
    fit(0, n, 32);  // The ends' influence falls below round-off within this margin.
    return arcs;
  }
  if (!closed) breaks.insert(breaks.begin(), 0);
  breaks.push_back(closed ? breaks.front() + n : n - 1);
  for (std::size_t b = 0; b + 1 < breaks.size(); ++b) fit(breaks[b], breaks[b + 1], 0);
  return arcs;
}

}  // namespace

std::vector<Arc> fit_arcs(std::span<const Point> points, bool closed) {
  return piecewise(points, closed, spline);
}

std::vector<Arc> fit_errors(std::span<const Point> points, bool closed) {
  return piecewise(points, closed, spline_errors);
}

bool is_corner(const Arc& before, const Arc& after) {
  return angle_between(before.slope(1), after.slope(0)) > 3 * degree;
}

}  // namespace inlay::geometry
