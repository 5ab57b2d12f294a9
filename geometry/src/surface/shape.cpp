#include "surface/shape.hpp"

#include <limits>
#include <utility>

namespace inlay::geometry {
namespace {

using mesh::Point;
using Parameters = std::array<double, 2>;

double squared(const Point& a) { return dot(a, a); }

/// Covers the section from `from` to `to` with cubics, halving until they follow it within `tolerance`.
void add_arcs(const Section& section, double from, double to, double tolerance, Shape& shape) {
  const auto at = [&](double t) { return section.at(std::lerp(from, to, t)); };
  const Arc arc = Arc::through({at(0), at(1.0 / 3), at(2.0 / 3), at(1)});
  double error = 0;
  for (const double t : {0.125, 0.5, 0.875}) error = std::max(error, norm(arc.at(t) - at(t)));
  if (to - from < 1e-6 || (to - from < 0.02 && error < tolerance)) {
    shape.arcs.push_back(arc);
    const auto miss = [&](double t) {
      return section.fit_error ? section.fit_error(std::lerp(from, to, t)) : Point{};
    };
    shape.arc_errors.push_back(Arc::through({miss(0), miss(1.0 / 3), miss(2.0 / 3), miss(1)}));
    return;
  }
  add_arcs(section, from, 0.5 * (from + to), tolerance, shape);
  add_arcs(section, 0.5 * (from + to), to, tolerance, shape);
}

/// Newton's method inside the sheet. Returns nothing if the nearest point seems to be on the outline.
std::optional<Parameters> nearest_inside(const Sheet& sheet, const Point& point) {
  double u = sheet.triangle ? 1.0 / 3 : 0.5, v = u;
  for (int step = 0, escapes = 0; step < 20; ++step) {
    const Arc along = sheet.across(u), slope = sheet.across_slope(u);
    const Point gap = along.at(v) - point, du = slope.at(v), dv = along.slope(v);
    double uu = dot(du, du), uv = dot(du, dv), vv = dot(dv, dv);
    const auto& r = sheet.rows;
    const Arc bend{{r[0].bend(u), r[1].bend(u), r[2].bend(u), r[3].bend(u)}};
    const double full_uu = uu + dot(gap, bend.at(v)), full_uv = uv + dot(gap, slope.slope(v));
    const double full_vv = vv + dot(gap, along.bend(v));
    if (full_uu > 0 && full_uu * full_vv - full_uv * full_uv > 0.25 * (uu * vv - uv * uv)) {
      uu = full_uu, uv = full_uv, vv = full_vv;
    }
    const double determinant = uu * vv - uv * uv;
    if (!(determinant > 0)) return std::nullopt;
    const double step_u = (uv * dot(gap, dv) - vv * dot(gap, du)) / determinant;
    const double step_v = (uv * dot(gap, du) - uu * dot(gap, dv)) / determinant;
    const Parameters wanted{u + step_u, v + step_v};
    u = std::clamp(wanted[0], 0.0, 1.0);
    v = std::clamp(wanted[1], 0.0, 1.0);
    if (const double sum = u + v; sheet.triangle && sum > 1) u /= sum, v /= sum;
    if (wanted != Parameters{u, v}) {
      if (++escapes == 3) return std::nullopt;
    } else if (std::abs(step_u) + std::abs(step_v) < 1e-8) {
      break;
    }
  }
  return Parameters{u, v};
}

}  // namespace

Sheet Sheet::from_outline(const std::array<Arc, 3>& sides) {
  const Arc &bottom = sides[0], &diagonal = sides[1], left = sides[2].reversed();
  // Adds u v (a u + b v + c (1 - u - v)) to the two sides. This c reproduces any quadratic.
  const Point a = diagonal.slope(0) + bottom.slope(1) - left.slope(0);
  const Point b = left.slope(1) - bottom.slope(0) - diagonal.slope(1), c = 0.5 * (a + b);
  return {{bottom, Arc{{left.c[1], c, a - c}}, Arc{{left.c[2], b - c}}, Arc{{left.c[3]}}}, true};
}

Sheet Sheet::from_outline(const std::array<Arc, 4>& sides) {
  // A Coons patch: the blend of bottom and top, and of how the other two sides leave their chords.
  const Arc &bottom = sides[0], &right = sides[1], top = sides[2].reversed(), left = sides[3].reversed();
  Sheet sheet{{bottom, Arc{}, Arc::line(left.c[2], right.c[2]), Arc::line(left.c[3], right.c[3])}};
  for (int k = 0; k < 4; ++k)
    sheet.rows[1].c[k] = top.c[k] - bottom.c[k] - sheet.rows[2].c[k] - sheet.rows[3].c[k];
  return sheet;
}

Point Sheet::normal(double u, double v) const {
  const double inset = 1e-7;
  u = std::lerp(u, 1.0 / 3, inset);
  v = std::lerp(v, 1.0 / 3, inset);
  return normalized(cross(across_slope(u).at(v), across(u).slope(v)));
}

double nearest_parameter(const Arc& arc, const Point& point) {
  const Point chord = arc.at(1) - arc.c[0];
  if (squared(chord) == 0) return 0;
  double t = std::clamp(dot(point - arc.c[0], chord) / squared(chord), 0.0, 1.0);
  for (int step = 0; step < 20; ++step) {
    const Point gap = arc.at(t) - point, slope = arc.slope(t);
    const double curvature = std::max(squared(slope) + dot(gap, arc.bend(t)), 0.25 * squared(slope));
    if (!(curvature > 0)) break;
    const double last = std::exchange(t, std::clamp(t - dot(gap, slope) / curvature, 0.0, 1.0));
    if (std::abs(t - last) < 1e-9) break;
  }
  return t;
}

Parameters nearest_parameters(const Sheet& sheet, const Point& point) {
  if (const auto inside = nearest_inside(sheet, point)) return *inside;
  Parameters best{};
  double least = std::numeric_limits<double>::infinity();
  const auto try_side = [&](const Arc& side, Parameters from, Parameters to) {
    const double t = nearest_parameter(side, point), distance = squared(side.at(t) - point);
    if (distance >= least) return;
    least = distance;
    best = {std::lerp(from[0], to[0], t), std::lerp(from[1], to[1], t)};
  };
  try_side(sheet.rows[0], {0, 0}, {1, 0});
  try_side(sheet.across(0), {0, 0}, {0, 1});
  if (sheet.triangle) {
    const double third = 1.0 / 3;
    try_side(Arc::through(
                 {sheet.at(1, 0), sheet.at(2 * third, third), sheet.at(third, 2 * third), sheet.at(0, 1)}),
             {1, 0}, {0, 1});
    return best;
  }
  Arc top;
  for (const Arc& row : sheet.rows) {
    for (int k = 0; k < 4; ++k) top.c[k] += row.c[k];
  }
  try_side(top, {0, 1}, {1, 1});
  try_side(sheet.across(1), {1, 0}, {1, 1});
  return best;
}

Shape section_shape(std::span<const Section> sections) {
  Shape shape{.dim = 2};
  for (const Section& section : sections) {
    std::vector<double> breaks = section.corners;
    breaks.insert(breaks.end(), {-1.0, 0.0, 1.0});
    std::ranges::sort(breaks);
    const std::size_t first = shape.arcs.size();
    for (std::size_t b = 1; b < breaks.size(); ++b) {
      if (breaks[b] - breaks[b - 1] > 1e-12)
        add_arcs(section, breaks[b - 1], breaks[b], 5e-11 * section.chord(), shape);
    }
    for (const double s : section.corners) shape.edges.push_back({{section.at(s)}});
    // Chords stand in for tangents, which vanish at the end of a conformal parameter.
    const Point tail = section.at(1);
    if (is_corner(Arc::line(shape.arcs.back().at(0.99), tail), Arc::line(tail, shape.arcs[first].at(0.01)))) {
      shape.edges.push_back({{tail}});
    }
  }
  if (std::ranges::none_of(sections, [](const Section& one) { return bool(one.fit_error); }))
    shape.arc_errors.clear();
  return shape;
}

}  // namespace inlay::geometry
