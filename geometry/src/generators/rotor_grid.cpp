#include <inlay/geometry/rotor_grid.hpp>

#include <fmt/format.h>

#include <numbers>

#include <inlay/geometry/blocks.hpp>
#include <inlay/mesh/bounds.hpp>
#include <inlay/mesh/error.hpp>

#include "generators/capped_grid.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;
constexpr double pi = std::numbers::pi, degree = pi / 180;

/// How far a blade's grid reaches from its wall, in chords. It stays short of the axis.
constexpr double reach = 0.85;

void check(const Rotor& rotor, const WingGridOptions& options) {
  if (!(rotor.radius > 0 && rotor.cutout >= 1 && rotor.aspect_ratio >= rotor.cutout + 1 &&
        rotor.aspect_ratio <= 50)) {
    throw InputError(
        "A rotor needs a radius above 0, a cutout of at least one chord, and an aspect ratio from the cutout "
        "plus 1 to 50.");
  }
  if (!(std::abs(rotor.collective_degrees) <= 90 && std::abs(rotor.twist_degrees) <= 60 &&
        std::abs(rotor.precone_degrees) <= 15))
    throw InputError(
        "A rotor needs a collective within 90 degrees, a twist within 60, and a precone within 15.");
  if (rotor.half && rotor.blades % 2 != 0) throw InputError("Half a rotor needs an even number of blades.");
  if (rotor.blades > 2 && rotor.cutout * std::tan(pi / rotor.blades) < 1.5) {
    throw InputError(fmt::format("The roots of {} blades need a cutout of at least {:.2g} chords.",
                                 rotor.blades, 1.55 / std::tan(pi / rotor.blades)));
  }
  check_capped(rotor.section, options.section, options.spanwise / 2);
}

/// Adds the mirror images in z = 0 of the last two blocks, and joins the two halves there.
void add_other_half(Grid& grid, const std::string& name) {
  const int first = int(grid.blocks.size()) - 2;
  const auto flip = [&](int b) {
    return Transform{.sign = {1, 1, -1}, .offset = {0, 0, grid.blocks[b].cells.hi[2]}};
  };
  for (const int b : {first, first + 1}) {
    Block image = grid.blocks[b];
    image.name = b == first ? name : name + "_ridge";
    for (const Index node : image.nodes) {
      const Point& point = grid.blocks[b].point(flip(b).node(node));
      image.point(node) = {point.x, point.y, -point.z};
    }
    for (Connection& link : image.connections) {
      link = {flip(b).face(link.face), flip(b).cells(link.cells), link.donor + 2,
              flip(b).then(link.transform).then(flip(link.donor)), link.name};
    }
    grid.blocks.push_back(std::move(image));
  }
  const Box cells = grid.blocks[first].cells;
  connect(grid, first, {2, false}, cells, first + 2, {.offset = {0, 0, cells.hi[2]}});
}

/// Adds a blade that points along y when its `azimuth` is zero, and then moves towards -x.
void add_blade(Grid& grid, const Rotor& rotor, const WingGridOptions& options, int number, double azimuth) {
  // It is first made as a whole wing along z, in the section's unit.
  const Section& section = rotor.section;
  const double half_span = (rotor.aspect_ratio - rotor.cutout) / 2 * section.chord();
  const int stations = options.spanwise / 2;
  const auto straight = [&](const Point& node, const Point&, int station) {
    return node + Point{0, 0, half_span * station_share(station, stations)};
  };
  const std::string name = fmt::format("blade_{}", number);
  const int around = options.section.around;
  add_capped_blocks(grid, name + "_root",
                    RadialLines(section, options.section, RadialLines::Rim::equidistant),
                    {around, cells_across_cap(around), stations}, straight);
  for (Block& block : std::span(grid.blocks).last(2)) {
    block.boundaries[0].name = block.boundaries[0].family = name;
    add_boundary(block, {1, true}, BoundaryKind::overset, "overset");
  }
  add_other_half(grid, name + "_tip");

  const Point quarter = 0.75 * section.at(section.nose) + 0.25 * section.at(1);
  const double middle = (rotor.aspect_ratio + rotor.cutout) / 2 * rotor.chord();
  for (Block& block : std::span(grid.blocks).last(4)) {
    for (Point& point : block.points) {
      const Point own = rotor.chord() / section.chord() * (point - quarter);
      const double span = middle - own.z;
      const double pitch = rotor.collective_degrees + rotor.twist_degrees * (span / rotor.radius - 0.75);
      point = rotated({own.x, span, own.y}, {0, pitch * degree, 0});
      point = rotated(rotated(point, {rotor.precone_degrees * degree, 0, 0}), {0, 0, azimuth});
    }
    refuse_folds(block, 3, grid.source);
  }
}

Grid blades_of(const Rotor& rotor, const WingGridOptions& options) {
  Grid grid{.source = rotor.section.name + " rotor"};
  const int count = rotor.half ? rotor.blades / 2 : rotor.blades;
  // The first half of the blades lies evenly about the y axis.
  const int in_half = std::max(rotor.blades / 2, 1);
  for (int n = 0; n < count; ++n)
    add_blade(grid, rotor, options, n + 1, pi * (2 * n + 1 - in_half) / rotor.blades);
  return grid;
}

/// The distances of the background's planes from the rotor's centre, along one direction.
std::vector<double> planes_along(double blades_end, double wake_end, double far, double finest) {
  constexpr double wake_growth = 0.2, wake_coarsening = 2.5, far_growth = 0.5;
  std::vector<double> planes{0};
  while (planes.back() < far) {
    const double at = planes.back(), past_blades = std::max(std::min(at, wake_end) - blades_end, 0.0);
    planes.push_back(at + std::min(finest + wake_growth * past_blades, wake_coarsening * finest) +
                     far_growth * std::max(at - wake_end, 0.0));
  }
  return planes;
}

void add_background(Grid& grid, const Rotor& rotor, const AirfoilGridOptions& options) {
  Bounds blades;
  for (const Block& block : grid.blocks) {
    for (const Point& point : block.points) blades.add(point);
  }
  if (rotor.half && blades.lo.y < 0)
    throw InputError(
        "The grids of the blades' roots reach out of half a rotor. Give a larger cutout, or mesh the whole.");
  // The fringes of both grids must fit into a blade's reach.
  const double finest = rotor.chord() * std::min(12.0 / options.around, 0.3 * reach);
  const double far = options.farfield * rotor.chord();
  std::array<std::vector<double>, 3> coordinates;
  for (int a = 0; a < 3; ++a) {
    const double end = std::max(-blades.lo[a], blades.hi[a]);
    const auto planes = [&](double wake_end) {
      return planes_along(end, std::max(end, wake_end), far, finest);
    };
    if (!rotor.half || a != 1) {
      // The wake leaves against the thrust.
      const std::vector<double> low = planes(a < 2 || rotor.collective_degrees > 0 ? rotor.radius : 0);
      std::transform(low.rbegin(), low.rend() - 1, std::back_inserter(coordinates[a]), std::negate());
    }
    std::ranges::copy(planes(a < 2 || rotor.collective_degrees < 0 ? rotor.radius : 0),
                      std::back_inserter(coordinates[a]));
  }
  Block& block = grid.blocks.emplace_back(cartesian_block("background", coordinates));
  for (int side = 0; side < 6; ++side) {
    const Face face{side / 2, side % 2 == 1};
    if (!rotor.half || face != Face{1, false}) add_boundary(block, face, BoundaryKind::farfield, "farfield");
  }
  if (!rotor.half) return;
  // The plane through the axis folds onto itself.
  Box left = block.cells;
  left.hi[0] /= 2;
  const int number = int(grid.blocks.size()) - 1;
  connect(grid, number, {1, false}, left, number, {.sign = {-1, -1, 1}, .offset = {block.cells.hi[0], 0, 0}});
  block.connections[0].period = Period{.rotation = {0, 0, -pi}};
  block.connections[1].period = block.connections[0].period->inverse();
}

}  // namespace

Grid rotor_grid(const Rotor& rotor, const WingGridOptions& options) {
  WingGridOptions near = options;
  near.section.farfield = reach;
  check(rotor, options);
  if (options.section.farfield < 2 * rotor.aspect_ratio)
    throw InputError(
        fmt::format("The rotor's far field must be at least two radii away, which is {:g} chords.",
                    2 * rotor.aspect_ratio));
  Grid grid = blades_of(rotor, near);
  add_background(grid, rotor, options.section);
  return grid;
}

Surface rotor_surface(const Rotor& rotor) {
  return Surface(blades_of(rotor, {{384, 4, reach}, rotor.twist_degrees == 0 ? 16 : 48}));
}

}  // namespace inlay::geometry
