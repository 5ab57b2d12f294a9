#include <inlay/geometry/wing_grid.hpp>

#include <fmt/format.h>

#include <numbers>

#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/geometry/spacing.hpp>
#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/error.hpp>

#include "generators/capped_grid.hpp"
#include "surface/root_finding.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;
constexpr double pi = std::numbers::pi;

void check(const Wing& wing, const WingGridOptions& options) {
  if (!(wing.semi_span >= 0.25 && wing.semi_span <= 50 && wing.taper >= 0.1 && wing.taper <= 1 &&
        std::abs(wing.sweep_degrees) <= 65)) {
    throw InputError(
        "A wing needs a semi-span from 0.25 to 50 root chords, a taper from 0.1 to 1, and a sweep within 65 "
        "degrees.");
  }
  check_capped(wing.section, options.section, options.spanwise);
}

/// Sweeps and tapers the grid of a straight wing.
class Planform {
 public:
  explicit Planform(const Wing& wing)
      : chord_(wing.section.chord()),
        span_(wing.semi_span * chord_),
        taper_(wing.taper),
        slope_(std::tan(wing.sweep_degrees * pi / 180)),
        elliptic_(wing.elliptic),
        pivot_(wing.section.at(wing.section.nose)) {
    if (elliptic_) pivot_ += (wing.section.at(1) - pivot_) / 4;
  }

  double chord() const { return chord_; }
  double span() const { return span_; }

  /// Where a node goes that lies `distance` from the wall of the station at `z`.
  Point place(const Point& node, double z, double distance) const {
    z += scale(z, distance) * node.z;
    // Sweep and taper run on over the rounded tip, so that it meets the wing without a crease. An ellipse
    // has only span * taper^2 / 2 left to run.
    const double run_on = 0.2 * taper_ * std::min(elliptic_ ? taper_ * span_ : span_, chord_);
    const double at = z <= span_ ? z : span_ + run_on * std::tanh((z - span_) / run_on);
    return pivot_ + scale(at, distance) * Point{node.x - pivot_.x, node.y - pivot_.y} +
           Point{slope_ * at, 0, z};
  }

 private:
  /// The chord at `z` over the root's. The taper fades with distance, or it would skew the far field. That of
  /// an ellipse is so steep at the tip that it must fade within a chord.
  double scale(double z, double distance) const {
    const double kept = 1 / (1 + std::pow(distance / (elliptic_ ? std::min(span_, chord_) : span_), 2));
    if (!elliptic_) return 1 - kept * (1 - taper_) * z / span_;
    return std::sqrt(1 - kept * (1 - taper_ * taper_) * std::pow(z / span_, 2));
  }

  double chord_, span_, taper_, slope_;
  bool elliptic_;
  Point pivot_;  // The point of the root section that the others are scaled about.
};

/// Tilts `line` toward the tip by a `share` of its angle from z, so that the stations fan out into the far
/// field.
Point fanned(const Point& line, double share) {
  const Point flat{line.x, line.y};
  const double angle = (1 - share) * std::atan2(norm(flat), line.z);
  return share == 0 ? line : norm(line) * (std::sin(angle) * normalized(flat) + Point{0, 0, std::cos(angle)});
}

/// Adds the wing's two blocks from the station at `root`, with the given condition on the outside.
void add_wing(Grid& grid, const Wing& wing, const WingGridOptions& options, double root,
              BoundaryKind outside) {
  const Planform planform(wing);
  const bool is_far = outside == BoundaryKind::farfield;
  const auto place = [&](const Point& node, const Point& foot, int station) {
    const double t = double(station) / options.spanwise, distance = norm(node - foot);
    const double z = std::lerp(root, planform.span(), station_share(station, options.spanwise));
    const double share = is_far ? 0.55 * t * distance / (distance + 0.5 * planform.chord()) : 0;
    return planform.place(foot + fanned(node - foot, share), z, is_far ? distance : 0);
  };
  const int around = options.section.around;
  add_capped_blocks(grid, "wing",
                    RadialLines(wing.section, options.section,
                                is_far ? RadialLines::Rim::circle : RadialLines::Rim::equidistant),
                    {around, cells_across_cap(around), options.spanwise}, place);
  for (Block& block : std::span(grid.blocks).last(2))
    add_boundary(block, {1, true}, outside, is_far ? "farfield" : "overset");
  add_boundary(grid.blocks.end()[-2], {2, false}, is_far ? BoundaryKind::symmetry : outside,
               is_far ? "symmetry" : "overset");
}

/// An ellipsoid of revolution about an axis along x.
struct Body {
  Point centre;
  double half_length, radius;

  /// Negative inside.
  double level(const Point& point) const {
    const Point p = point - centre;
    return std::hypot(p.x / half_length, p.y / radius, p.z / radius) - 1;
  }
  Section section() const {
    const auto at = [*this](double s) {
      return centre +
             Point{-half_length * std::cos(pi * s), std::abs(s) == 1 ? 0 : radius * std::sin(pi * s)};
    };
    return {.name = "body", .at = at};
  }
};

void add_body(Grid& grid, const Body& body, const AirfoilGridOptions& options) {
  const auto keep = [](const Point& node, const Point&, int) { return node; };
  add_capped_blocks(grid, "body", RadialLines(body.section(), options, RadialLines::Rim::equidistant),
                    {options.around, options.around / 20 * 4, 0}, keep);
  for (Block& block : std::span(grid.blocks).last(2))
    add_boundary(block, {1, true}, BoundaryKind::overset, "overset");
  add_boundary(grid.blocks.end()[-2], {2, false}, BoundaryKind::symmetry, "symmetry");
}

/// An O-grid round the wing's root, from the body's surface to the station at `end`.
void add_collar(Grid& grid, const Wing& wing, const Body& body, const WingGridOptions& options, double end) {
  const Planform planform(wing);
  const int around = options.section.around;
  Block block("collar", {around, options.section.normal, options.spanwise}, 3);
  const RadialLines lines(wing.section, options.section, RadialLines::Rim::equidistant);
  const double viscous_first = options.section.first_height * planform.chord() / (end - body.radius);
  const auto shares =
      near_body_spacing(options.spanwise, 1, viscous_first > 0 ? viscous_first : 0.5 / options.spanwise);
  for (int i = 0; i <= around; ++i) {
    for (int j = 0; const Point& node : lines.at(2 * pi * (i % around) / around)) {
      const auto level = [&](double z) { return body.level(planform.place(node, z, 0)); };
      if (level(0) >= 0) throw InputError("The wing's root section is too thick for the body.");
      const double start = rising_root(level, 0, end);
      for (int k = 0; k <= options.spanwise; ++k)
        block.point({i, j, k}) = planform.place(node, std::lerp(start, end, shares[k]), 0);
      ++j;
    }
  }
  add_seam(block, int(grid.blocks.size()), 0);
  for (const int axis : {1, 2}) {
    add_boundary(block, {axis, false}, BoundaryKind::wall, "wall");
    add_boundary(block, {axis, true}, BoundaryKind::overset, "overset");
  }
  refuse_folds(block, 3, grid.source);
  grid.blocks.push_back(std::move(block));
}

mesh::Bounds with_all_nodes(mesh::Bounds bounds, const Grid& grid) {
  for (const Block& block : grid.blocks) {
    for (const Point& point : block.points) bounds.add(point);
  }
  return bounds;
}

}  // namespace

double Wing::area() const {
  const double reach = std::sqrt(1 - taper * taper);  // The tip's place along the whole ellipse.
  const double mean_chord = (taper + (elliptic && reach > 0 ? std::asin(reach) / reach : 1)) / 2;
  return semi_span * mean_chord * section.chord() * section.chord();
}

Grid wing_grid(const Wing& wing, const WingGridOptions& options) {
  check(wing, options);
  Grid grid{.source = wing.section.name + " wing"};
  add_wing(grid, wing, options, 0, BoundaryKind::farfield);
  return grid;
}

Surface wing_surface(const Wing& wing) {
  return Surface(wing_grid(wing, {{384, 4, 1}, wing.elliptic ? 96 : 8}));
}

Grid wing_body_grid(const Wing& wing, const WingGridOptions& options) {
  check(wing, options);
  if (wing.semi_span < 1.5)
    throw InputError("A wing on a body needs a semi-span of at least 1.5 root chords.");
  const Planform planform(wing);
  const double chord = planform.chord(), radius = 0.6 * chord;
  const Point junction =
      planform.place(0.5 * (wing.section.at(1) + wing.section.at(wing.section.nose)), radius, 0);
  const Body body{{junction.x, junction.y}, 2 * chord, radius};
  const auto [around, normal, farfield, first] = options.section;

  // Each grid reaches far enough past the next to hold both their fringes.
  Grid grid{.source = wing.section.name + " wing and body"};
  const double collar_scale = std::lerp(1, wing.taper, 0.7 / wing.semi_span), root = radius + 0.15 * chord;
  const int spanwise = int(std::ceil(options.spanwise * (planform.span() - root) / (0.75 * chord) - 1e-9));
  add_collar(grid, wing, body,
             {{around, normal, std::min(0.38 / collar_scale, 0.5), first}, options.spanwise},
             radius + 0.5 * chord);
  add_wing(grid, wing, {{around, normal, std::max(0.8, 0.45 / wing.taper), first}, spanwise}, root,
           BoundaryKind::overset);
  add_body(grid, body, {std::max(3 * around, 160), normal, 0.15, first / 4});
  auto [low, high] = with_all_nodes({junction, junction}, grid);
  const Point trim{0.25 * chord, 0.25 * chord, 0.25 * chord};
  low = {low.x + trim.x, low.y + trim.y, 0};
  grid.blocks.push_back(background_block(3, low, high - trim, chord * std::min(0.075, 4.8 / around), 1.5,
                                         farfield * chord, true));
  return grid;
}

Grid wing_store_grid(const Wing& wing, const WingGridOptions& options) {
  check(wing, options);
  const Planform planform(wing);
  const auto [around, normal, farfield, first] = options.section;
  const double chord = planform.chord(), radius = 0.1 * chord;
  Grid grid{.source = wing.section.name + " wing and store"};
  add_wing(grid, wing, {{around, normal, std::max(0.8, 0.45 / wing.taper), first}, options.spanwise}, 0,
           BoundaryKind::overset);
  grid.blocks[0].boundaries.pop_back();
  add_boundary(grid.blocks[0], {2, false}, BoundaryKind::symmetry, "symmetry");

  const Point middle = 0.5 * (wing.section.at(1) + wing.section.at(wing.section.nose));
  const Point centre =
      planform.place(middle, std::max(0.5 * planform.span(), 7 * radius), 0) - Point{0, 3 * radius};
  add_sphere(grid, "store", {centre, radius, 6.5 * radius, 0.04 * radius, std::max(4, around / 4), normal});
  for (Block& block : std::span(grid.blocks).last(6)) {
    for (Point& point : block.points) point.x += 2 * radius * normalized(point - centre).x;
  }
  const auto [low, high] = with_all_nodes({centre - Point{0, 1.5 * chord}, centre}, grid);
  const Point trim{0.25 * chord, 0.25 * chord, 0.25 * chord};
  grid.blocks.push_back(background_block(3, {low.x + trim.x, low.y + trim.y, 0}, high - trim,
                                         chord * std::min(0.06, 3.84 / around), 1.5, farfield * chord, true));
  return grid;
}

}  // namespace inlay::geometry
