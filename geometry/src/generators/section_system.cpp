#include "generators/section_system.hpp"

#include <fmt/format.h>

#include <inlay/geometry/blocks.hpp>
#include <inlay/mesh/error.hpp>

#include "generators/gap_grids.hpp"
#include "generators/radial_lines.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;

/// How far each O-grid reaches, in chords of the largest section.
constexpr double reach = 0.3;

std::vector<Point> outline_of(const Section& section) {
  std::vector<Point> points;
  for (int i = -200; i <= 200; ++i) points.push_back(section.at(i / 200.0));
  return points;
}

bool encloses(const std::vector<Point>& outline, const Point& point) {
  bool inside = false;
  for (std::size_t i = 1; i < outline.size(); ++i) {
    const Point a = outline[i - 1] - point, b = outline[i] - point;
    if ((a.y > 0) != (b.y > 0) && (cross(a, b).z > 0) == (b.y > 0)) inside = !inside;
  }
  return inside;
}

void refuse_contact(std::span<const Section> sections) {
  for (std::size_t a = 0; a < sections.size(); ++a) {
    const auto outline = outline_of(sections[a]);
    for (std::size_t b = 0; b < sections.size(); ++b) {
      if (a == b) continue;
      for (const Point& point : outline_of(sections[b])) {
        if (!encloses(outline, point)) continue;
        throw InputError(fmt::format(
            "Sections {} ({}) and {} ({}) overlap near ({:.4g}, {:.4g}). Give each its own place.", a + 1,
            sections[a].name, b + 1, sections[b].name, point.x, point.y));
      }
    }
  }
}

}  // namespace

Grid section_system(std::span<const Section> sections, const AirfoilGridOptions& options) {
  if (sections.empty()) throw InputError("An overset system needs at least one section.");
  const bool from_gaps = options.around == 0;
  // Cells from the gaps are about as long as those of an O-grid of this size.
  const AirfoilGridOptions sized =
      from_gaps ? AirfoilGridOptions{128, 24, options.farfield, options.first_height} : options;
  check_options(sized, 16, 1);
  refuse_contact(sections);
  const double chord = std::ranges::max(sections, {}, &Section::chord).chord();
  // The background is as fine as the O-grids' outer cells, and always fine enough to fit its fringe in them.
  const double spacing = chord * std::min(4.0 / sized.around, reach / 9);
  Grid grid{.dim = 2, .source = "overset sections"};
  Point low = sections[0].at(1), high = low;
  for (int b = 0; const Section& section : sections) {
    AirfoilGridOptions near = options;
    near.farfield = reach * chord / section.chord();
    near.first_height *= chord / section.chord();
    grid.blocks.push_back(from_gaps
                              ? gap_fitted_block(sections, b, {chord, spacing, options.first_height * chord})
                              : near_body_block(section, near, b));
    grid.blocks.back().name = fmt::format("element_{}", ++b);
    for (const Point& point : grid.blocks.back().points) {
      low = {std::min(low.x, point.x), std::min(low.y, point.y)};
      high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    }
  }
  if ((high.x - low.x) * (high.y - low.y) > 1e8 * spacing * spacing) {
    throw InputError("The sections are too far apart for one background. Are they in the same units?");
  }
  grid.blocks.push_back(
      background_block(2, low, high, spacing, 1 + 10 * spacing / chord, options.farfield * chord));
  return grid;
}

std::vector<Section> with_flap(const Section& section, double degrees) {
  const double scale = 0.3;
  const Point hinge = section.at(1) + section.chord() * Point{-0.02, -0.055};
  const Point nose = placed(section, scale, degrees, {}).at(section.nose);
  Section flap = placed(section, scale, degrees, hinge - nose);
  flap.name = "flap";
  return {section, flap};
}

}  // namespace inlay::geometry
