#include <inlay/geometry/flat_plate.hpp>

#include <fmt/format.h>

#include <inlay/geometry/blocks.hpp>
#include <inlay/geometry/spacing.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::geometry {

using namespace mesh;

Grid flat_plate_grid(const FlatPlateOptions& options) {
  const auto [along, normal, first_height] = options;
  if (along < 12 || normal < 4) {
    throw InputError(fmt::format("A flat plate needs at least 12x4 cells, not {}x{}.", along, normal));
  }
  if (!(first_height >= 1e-9 && first_height <= 1.0 / normal)) {
    throw InputError(fmt::format("The first cell's height must be from 1e-9 to {:.3g}, not {}.", 1.0 / normal,
                                 first_height));
  }
  const int ahead = (3 * along + 8) / 17;
  const double edge_spacing = 0.5 / along;
  const auto upstream = exponential_spacing(ahead, 1.0 / 3, edge_spacing * ahead);
  std::vector<double> x = exponential_spacing(along - ahead, 2, edge_spacing * (along - ahead));
  for (int i = 1; i <= ahead; ++i) x.insert(x.begin(), -upstream[i]);

  Block block = cartesian_block("plate", {x, geometric_spacing(normal, 1, first_height), {0}});
  add_boundary(block, {1, false}, BoundaryKind::symmetry, "symmetry", {{0, 0, 0}, {ahead, 1, 1}});
  add_boundary(block, {1, false}, BoundaryKind::wall, "wall", {{ahead, 0, 0}, {along, 1, 1}});
  add_boundary(block, {1, true}, BoundaryKind::farfield, "farfield");
  add_boundary(block, {0, false}, BoundaryKind::inflow, "inflow");
  add_boundary(block, {0, true}, BoundaryKind::outflow, "outflow");
  return {.dim = 2, .blocks = {std::move(block)}, .source = "flat plate"};
}

}  // namespace inlay::geometry
