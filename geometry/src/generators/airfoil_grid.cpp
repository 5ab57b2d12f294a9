#include <inlay/geometry/airfoil_grid.hpp>

#include <numbers>

#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/spacing.hpp>
#include <inlay/mesh/error.hpp>

#include "generators/marching.hpp"
#include "generators/radial_lines.hpp"
#include "generators/wall_nodes.hpp"

namespace inlay::geometry {
namespace {

using namespace mesh;
constexpr double pi = std::numbers::pi;
constexpr Face wall_side{1, false}, outer_side{1, true};

/// Moves the nearest of the rising `angles` onto each corner, and the ones between in proportion.
void snap_to_corners(std::vector<double>& angles, const std::vector<double>& corners) {
  const std::vector<double> given = angles;
  const int last = int(angles.size()) - 1;
  int from = 0;
  const auto stretch = [&](int to, double angle) {
    const double scale = (angle - angles[from]) / (given[to] - given[from]);
    for (int i = from + 1; i < to; ++i) angles[i] = angles[from] + scale * (given[i] - given[from]);
    angles[from = to] = angle;
  };
  for (const double corner : corners) {
    const auto nearest = std::ranges::min_element(given, {}, [&](double a) { return std::abs(a - corner); });
    const int node = std::clamp(int(nearest - given.begin()), 1, last - 1);
    if (node > from) stretch(node, corner);
  }
  stretch(last, given[last]);
}

void set_line(Block& block, int i, const std::vector<Point>& nodes) {
  for (int j = 0; j < int(nodes.size()); ++j) block.point({i, j}) = nodes[j];
}

/// Makes the upper half of `block` the mirror image of the lower.
void mirror(Block& block) {
  const int around = block.cells.extent(0);
  for (const Index node : block.nodes) {
    if (2 * node[0] < around) continue;
    const Point image = block.point({around - node[0], node[1]});
    block.point(node) = {image.x, 2 * node[0] == around ? 0 : -image.y};
  }
}

/// Makes the last line of an O-grid the same as its first, and a `symmetric` one exactly so.
void close_ring(Block& block, bool symmetric) {
  if (symmetric) mirror(block);
  for (int j = 0; j <= block.cells.extent(1); ++j) {
    if (symmetric) block.point({0, j}).y = 0;
    block.point({block.cells.extent(0), j}) = block.point({0, j});
  }
}

/// The nodes of an O-grid from the conformal map, unless the section has none.
std::optional<Block> mapped_nodes(const Section& section, const AirfoilGridOptions& options) {
  std::optional<RadialLines> lines;
  try {
    lines.emplace(section, options);
  } catch (const InputError&) {
    return std::nullopt;
  }
  const int around = options.around;
  std::vector<double> angles(around + 1);
  for (int i = 0; i <= around; ++i) angles[i] = 2 * pi * (double(i) / around);
  snap_to_corners(angles, lines->map().corner_angles());

  Block block("airfoil", {around, options.normal}, 2);
  for (int i = 0; i <= (section.symmetric ? around / 2 : around - 1); ++i) {
    set_line(block, i, lines->at(angles[i]));
  }
  close_ring(block, section.symmetric);
  return block;
}

Block marched_nodes(const Section& section, const AirfoilGridOptions& options, Spacing viscous_spacing) {
  const double chord = section.chord(), reach = options.farfield * chord;
  const bool viscous = options.first_height > 0;
  const auto wall = wall_nodes(section, {0.02 * chord, (viscous ? 0.001 : 0.003) * chord}, options.around);
  // For Euler flow, wall cells are a fifth as high as the longest, and no higher than the layers' mean.
  const double inviscid_height = std::min(0.6 * chord / options.around, reach / options.normal);
  Block block =
      marched_block(wall, viscous ? viscous_spacing(options.normal, reach, options.first_height * chord)
                                  : geometric_spacing(options.normal, reach, inviscid_height));
  close_ring(block, section.symmetric);
  return block;
}

Block o_block(const Section& section, const AirfoilGridOptions& options, int number,
              Spacing viscous_spacing) {
  std::optional<Block> best = mapped_nodes(section, options);
  if (!best || faults_of(*best).second > 0) {
    Block marched = marched_nodes(section, options, viscous_spacing);
    if (!best || faults_of(marched) < faults_of(*best)) best = std::move(marched);
  }
  Block block = std::move(*best);
  refuse_folds(block, 2, section.name);
  add_seam(block, number, 0);
  add_boundary(block, wall_side, BoundaryKind::wall, "wall");
  return block;
}

/// A C-grid is Cartesian in cosh((rho + i theta) / 2), where the wall is the real axis from 1 to -1.
/// Returns the real parts for its lines.
std::vector<double> c_grid_abscissas(const ConformalMap& map, int wall_cells, int wake_cells, double end) {
  const double even_share = 0.06;  // Keeps the spacing finite at the trailing edge.
  std::vector<double> angles(wall_cells + 1);
  for (int i = 0; i <= wall_cells; ++i) {
    const double u = 1 - 2.0 * i / wall_cells;
    angles[i] = 2 * std::acos(std::clamp(std::lerp(std::sin(pi / 2 * u), u, even_share), -1.0, 1.0));
  }
  snap_to_corners(angles, map.corner_angles());
  const auto wake = geometric_spacing(wake_cells, end - 1, 1 - std::cos(angles[1] / 2));
  std::vector<double> abscissas;
  for (int i = wake_cells; i > 0; --i) abscissas.push_back(1 + wake[i]);
  for (const double angle : angles) abscissas.push_back(std::cos(angle / 2));
  for (int i = 1; i <= wake_cells; ++i) abscissas.push_back(-1 - wake[i]);
  return abscissas;
}

Grid single_block(Block block, std::string source) {
  Grid grid{.dim = 2, .source = std::move(source)};
  grid.blocks.push_back(std::move(block));
  return grid;
}

}  // namespace

Grid o_grid(const Section& section, const AirfoilGridOptions& options) {
  check_options(options, 8, 1);
  Block block = o_block(section, options, 0, boundary_layer_spacing);
  add_boundary(block, outer_side, BoundaryKind::farfield, "farfield");
  return single_block(std::move(block), section.name);
}

Block near_body_block(const Section& section, const AirfoilGridOptions& options, int block_number) {
  check_options(options, 8, 0.01);
  Block block = o_block(section, options, block_number, near_body_spacing);
  add_boundary(block, outer_side, BoundaryKind::overset, "overset");
  return block;
}

Grid c_grid(const Section& section, const AirfoilGridOptions& options) {
  check_options(options, 16, 1);
  const ConformalMap map(section);
  const int around = options.around, wake = (3 * around + 8) / 16;
  const double chord = section.chord(), end = map.rho_at_distance(options.farfield * chord);
  const auto abscissas = c_grid_abscissas(map, around - 2 * wake, wake, std::cosh(end / 2));
  const auto ordinates = exponential_spacing(options.normal, std::sinh(end / 2), 0.7);

  Block block("airfoil", {around, options.normal}, 2);
  for (int i = 0; i <= (section.symmetric ? around / 2 : around); ++i) {
    const bool on_wall = i >= wake && i <= around - wake;
    auto foot = on_wall ? map.foot(2 * std::acos(abscissas[i])) : ConformalMap::Foot{};
    const Line line = [&](double ordinate) {
      const auto polar = 2.0 * std::acosh(std::complex(abscissas[i], ordinate));
      return map.at(polar.real(), polar.imag(), foot.misfit);
    };
    if (!on_wall) foot.point = i < wake ? line(0) : block.point({around - i, 0});
    if (!on_wall && section.symmetric) foot.point.y = 0;
    // The wake spreads, and so do its cells.
    const double behind = on_wall ? 0 : norm(foot.point - section.at(1));
    set_line(block, i, line_nodes(line, foot.point, ordinates, options.first_height * (chord + behind)));
  }
  if (section.symmetric) mirror(block);

  const Transform across{.sign = {-1, -1, 1}, .offset = {around, 0, 0}};
  block.connections.push_back({wall_side, {{0, 0, 0}, {wake, 1, 1}}, 0, across, "wake_lower"});
  block.connections.push_back({wall_side, {{around - wake, 0, 0}, {around, 1, 1}}, 0, across, "wake_upper"});
  add_boundary(block, wall_side, BoundaryKind::wall, "wall", {{wake, 0, 0}, {around - wake, 1, 1}});
  for (const Face face : {outer_side, Face{0, false}, Face{0, true}}) {
    add_boundary(block, face, BoundaryKind::farfield, "farfield");
  }
  refuse_folds(block, 2, section.name);
  return single_block(std::move(block), section.name);
}

}  // namespace inlay::geometry
