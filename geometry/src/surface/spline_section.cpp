#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <numbers>

#include <inlay/geometry/section.hpp>
#include <inlay/mesh/error.hpp>

#include "surface/spline.hpp"

namespace inlay::geometry {
namespace {

using mesh::Point;
using Outline = std::vector<Point>;
constexpr double negligible_gap = 1e-6;

Point tail_of(const Outline& points) { return 0.5 * (points.front() + points.back()); }

Outline::const_iterator nose_of(const Outline& points) {
  return std::ranges::max_element(points, {},
                                  [tail = tail_of(points)](const Point& p) { return norm(p - tail); });
}

/// The distinct points, clockwise.
Outline cleaned(std::span<const Point> given, const std::string& name) {
  Outline points;
  for (const Point& p : given) {
    if (!std::isfinite(p.x + p.y)) throw InputError(name + ": a coordinate is not a finite number.");
    if (points.empty() || Point{p.x, p.y} != points.back()) points.push_back({p.x, p.y});
  }
  if (points.size() < 5) throw InputError(name + ": a section needs at least five distinct points.");
  double area = 0;
  for (std::size_t i = 2; i < points.size(); ++i) {
    area += 0.5 * cross(points[i - 1] - points[0], points[i] - points[0]).z;
  }
  const double chord = norm(*nose_of(points) - tail_of(points));
  if (std::abs(area) < 1e-6 * chord * chord) throw InputError(name + ": the points enclose no area.");
  if (norm(points.front() - points.back()) > 0.5 * chord) {
    throw InputError(name + ": the points must run from the trailing edge round the nose and back.");
  }
  if (area > 0) std::ranges::reverse(points);
  return points;
}

/// Removes points that only draw a blunt base, so that the outline starts and ends at the base's corners.
void strip_base(Outline& points) {
  const Point along = normalized(tail_of(points) - *nose_of(points));
  for (int end = 0; end < 2; ++end) {
    std::size_t i = 0;
    const auto step = [&](std::size_t from) { return normalized(points[from + 1] - points[from]); };
    while (i + 5 < points.size() && std::abs(dot(step(i), along)) < 0.3) ++i;
    if (i > 0 && angle_between(step(i - 1), step(i)) > std::numbers::pi / 3) {
      points.erase(points.begin(), points.begin() + i);
    }
    std::ranges::reverse(points);
  }
}

/// Some files list a sharp trailing edge once. The gap then lies along the chord, not across it.
void repeat_trailing_edge(Outline& points) {
  const Point along = normalized(tail_of(points) - *nose_of(points));
  const double alignment = dot(normalized(points.back() - points.front()), along);
  if (alignment > 0.8) points.insert(points.begin(), Point(points.back()));
  if (alignment < -0.8) points.push_back(points.front());
}

/// Moves each side by the fourth power of its chordwise place, as the closed NACA sections do.
void close_gap(Outline& points) {
  const auto nose_index = std::size_t(nose_of(points) - points.begin());
  const Point nose = points[nose_index], tail = tail_of(points), along = tail - nose;
  const Point lower_end = points.front(), upper_end = points.back();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point& end = i < nose_index ? lower_end : upper_end;
    points[i] += std::pow(dot(points[i] - nose, along) / dot(end - nose, along), 4) * (tail - end);
  }
  points.front() = points.back() = tail;
}

void refuse_crossing(const Outline& points, const std::string& name) {
  const auto straddles = [&](std::size_t a, std::size_t b) {
    const Point along = points[a + 1] - points[a];
    const double from = cross(along, points[b] - points[a]).z, to = cross(along, points[b + 1] - points[a]).z;
    return from * to < 0 && std::min(std::abs(from), std::abs(to)) > 1e-9 * dot(along, along);
  };
  for (std::size_t a = 0; a + 1 < points.size(); ++a) {
    for (std::size_t b = a + 2; b + 1 < points.size(); ++b) {
      if (!straddles(a, b) || !straddles(b, a)) continue;
      throw InputError(fmt::format("{}: the outline crosses itself near ({:.5g}, {:.5g}).", name, points[a].x,
                                   points[a].y));
    }
  }
}

bool is_mirror_symmetric(const Outline& points, double chord) {
  return std::equal(points.begin(), points.end(), points.rbegin(), [&](const Point& a, const Point& b) {
    return norm(a - Point{b.x, -b.y}) < 1e-12 * chord;
  });
}

/// Arcs end to end, with a parameter from -1 to 1 in proportion to their chords.
struct Chain {
  std::vector<Arc> arcs;
  std::vector<double> knots{0};

  explicit Chain(std::vector<Arc> pieces) : arcs(std::move(pieces)) {
    for (const Arc& arc : arcs) knots.push_back(knots.back() + norm(arc.at(1) - arc.at(0)));
    for (const double length = knots.back(); double& knot : knots) knot = 2 * knot / length - 1;
  }

  Point at(double s) const { return along(arcs, s); }

  /// Of `pieces`, which has one for each arc.
  Point along(const std::vector<Arc>& pieces, double s) const {
    if (std::abs(s) >= 1) return pieces.front().at(0);
    const auto i = std::ranges::upper_bound(knots, s) - knots.begin() - 1;
    return pieces[i].at((s - knots[i]) / (knots[i + 1] - knots[i]));
  }
};

/// The parameter of the point that is farthest from the tail.
double find_nose(const Chain& chain) {
  const auto reach = [&](double s) { return norm(chain.at(s) - chain.at(1)); };
  const auto knot = std::ranges::max_element(chain.knots, {}, reach);
  double low = knot[-1], high = knot[1];
  for (int step = 0; step < 80; ++step) {
    const double third = (high - low) / 3;
    reach(low + third) < reach(high - third) ? low += third : high -= third;
  }
  return low;
}

}  // namespace

Section spline_section(std::span<const Point> given, std::string name, TrailingEdge trailing_edge) {
  Outline points = cleaned(given, name);
  strip_base(points);
  const double chord = norm(*nose_of(points) - tail_of(points));
  if (norm(points.back() - points.front()) >= negligible_gap * chord) repeat_trailing_edge(points);
  const double gap = norm(points.back() - points.front()) / chord;
  Section section{.name = std::move(name), .symmetric = is_mirror_symmetric(points, chord)};
  const bool negligible = gap < negligible_gap;
  if (negligible || trailing_edge == TrailingEdge::sharp ||
      (trailing_edge == TrailingEdge::automatic && gap < 0.01)) {
    close_gap(points);
    if (!negligible) {
      section.note =
          fmt::format("Closed a trailing-edge gap of {:.3g}% of the chord by thinning the tail.", 100 * gap);
    }
  }
  refuse_crossing(points, section.name);

  std::vector<Arc> arcs = fit_arcs(points, false), errors = fit_errors(points, false);
  if (points.front() != points.back()) {
    arcs.insert(arcs.begin(), Arc::line(tail_of(points), points.front()));
    arcs.push_back(Arc::line(points.back(), tail_of(points)));
    errors.insert(errors.begin(), Arc{});
    errors.emplace_back();
  }
  const auto chain = std::make_shared<const Chain>(std::move(arcs));
  for (std::size_t i = 1; i < chain->arcs.size(); ++i) {
    if (is_corner(chain->arcs[i - 1], chain->arcs[i])) section.corners.push_back(chain->knots[i]);
  }
  section.nose = section.symmetric ? 0 : find_nose(*chain);
  section.at = [chain, symmetric = section.symmetric](double s) {
    if (!symmetric) return chain->at(s);
    const Point upper = chain->at(std::abs(s));
    return Point{upper.x, s == 0 || std::abs(s) == 1 ? 0 : s < 0 ? -upper.y : upper.y};
  };
  section.fit_error = [chain, errors](double s) { return chain->along(errors, s); };
  return section;
}

}  // namespace inlay::geometry
