#include "estimate/lasting_errors.hpp"

#include <map>
#include <numeric>
#include <utility>

#include <inlay/flow/far_disturbance.hpp>
#include <inlay/flow/operator.hpp>
#include <inlay/geometry/warp.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "nodes/node_key.hpp"

namespace inlay::adapt {
namespace {

using mesh::Point;

/// The objective less the adjoint-weighted residual, of the cycle's flow in some cells of a grid. It changes
/// with the grid and the settings as the converged objective does.
double lagrangian(const Cycle& cycle, const mesh::Composite& composite, const flow::Settings& settings,
                  std::span<const mesh::CellRef> cells,
                  const std::shared_ptr<flow::CellDistances>& distances) {
  constexpr std::size_t tile = 32768;
  const flow::Adjoint& adjoint = cycle.solution.adjoints.front();
  double sum = 0;
  for (; !cells.empty(); cells = cells.subspan(std::min(tile, cells.size()))) {
    const auto some = cells.first(std::min(tile, cells.size()));
    flow::Operator equations(composite, settings, {some.begin(), some.end()}, distances);
    const int width = equations.width();
    equations.set_state([&](const mesh::CellRef& cell,
                            double* out) { std::copy_n(cycle.solution.state.values(cell), width, out); },
                        cycle.solution.loads.whole_lift());
    for (const double* r = equations.residual().data(); const mesh::CellRef& cell : some) {
      sum -= std::inner_product(r, r + width, adjoint.psi.values(cell), 0.0);
      r += width;
    }
    sum += equations.output(adjoint.objective);
  }
  return sum;
}

/// The fit's mean error over the finest faces round each wall node. The nodes that it was fitted to have
/// none.
std::map<NodeKey, Point> mean_fit_errors(const mesh::Territory& territory, const mesh::Grid& grid,
                                         const geometry::Surface& surface) {
  struct Mean {
    int halvings = 0;
    double area = 0;
    Point sum;
  };
  std::map<NodeKey, Mean> means;
  const auto add = [&](const NodeKey& node, const Mean& more) {
    Mean& mean = means[node];
    if (more.halvings > mean.halvings) mean = {more.halvings};
    if (more.halvings == mean.halvings) mean = {mean.halvings, mean.area + more.area, mean.sum + more.sum};
  };
  for (const mesh::Tile& tile : territory.own()) {
    const mesh::Block& block = grid.blocks[tile.block];
    const mesh::Index levels = grid.place(tile.block).levels(grid.dim);
    for (const mesh::Boundary& wall : block.boundaries) {
      for (const mesh::Index cell : is_wall(wall.kind) ? intersection(wall.cells, tile.cells) : mesh::Box{}) {
        const Point area = -face_area(block, grid.dim, cell, wall.face);
        const Point middle = surface.fit_error(face_centre(block, grid.dim, cell, wall.face), area);
        for (const mesh::Index node : layer(nodes_of(single(cell), grid.dim), wall.face)) {
          const Point simpson = (surface.fit_error(block.point(node), area) + 2 * middle) / 3;
          add(key_of(block.point(node)),
              {levels[0] + levels[1] + levels[2], norm(area), norm(area) * simpson});
        }
      }
    }
  }
  struct Entry {
    NodeKey node;
    Mean mean;
  };
  std::vector<Entry> own;
  for (const auto& [node, mean] : std::exchange(means, {})) own.push_back({node, mean});
  for (const Entry& entry : territory.comm().all_gather(std::move(own))) add(entry.node, entry.mean);
  std::map<NodeKey, Point> errors;
  for (const auto& [key, mean] : means)
    errors.emplace_hint(errors.end(), key, mean.area > 0 ? mean.sum / mean.area : Point{});
  return errors;
}

/// The warp that follows the walls, those of patches too. Collective.
geometry::Warp warp_with_walls(const mesh::Territory& territory, const mesh::Grid& grid,
                               const geometry::WallMotion& motion) {
  mesh::Grid walls = skin_of(territory, grid);
  for (mesh::Block& block : walls.blocks) {  // Only roots give sources.
    if (block.patch)
      std::erase_if(block.boundaries, [](const mesh::Boundary& side) { return !is_wall(side.kind); });
    block.patch.reset();
    block.connections.clear();
  }
  return geometry::Warp(geometry::wall_sources(walls, motion));
}

/// The grid with the nodes of `window` alone, after they have moved.
mesh::Grid warped_within(const mesh::Grid& grid, const mesh::Window& window, const geometry::Warp& warp,
                         const geometry::WallMotion& motion) {
  mesh::Grid moved{grid.dim, {}, grid.coupling, grid.form, grid.source};
  for (int b = 0; b < grid.blocks.size(); ++b) {
    mesh::Block& block = moved.blocks.emplace_back(outline_of(grid.blocks[b]));
    if (window[b].empty()) continue;
    block.nodes = nodes_of(window[b], grid.dim);
    block.points = geometry::warped_nodes(grid.blocks[b], grid.dim, block.nodes, warp, motion);
  }
  return moved;
}

}  // namespace

double shape_error(const mesh::Partition& partition, const Cycle& cycle, const flow::Settings& settings,
                   const geometry::Surface& surface) {
  if (!surface.has_fit_error()) return 0;
  constexpr double step = 0.01;  // Of the error, so that the change is linear.
  const mesh::Territory& territory = partition.territory();
  const std::map<NodeKey, Point> errors = mean_fit_errors(territory, cycle.grid, surface);
  const auto motion = [&](const Point& node) { return node + step * errors.at(key_of(node)); };
  const mesh::Grid moved =
      warped_within(cycle.grid, window_around(cycle.grid, cycle.overset, territory.own_roots()),
                    warp_with_walls(territory, cycle.grid, motion), motion);

  // The cells near a wall move with it, and keep their distances.
  const auto distances = std::make_shared<flow::CellDistances>(cycle.grid, settings);
  double change = 0;
  partition.comm().together([&] {
    change = lagrangian(cycle, {moved, cycle.overset}, settings, partition.cells(), distances) -
             lagrangian(cycle, {cycle.grid, cycle.overset}, settings, partition.cells(), distances);
  });
  return std::abs(partition.comm().sum(change)) / step;
}

double farfield_error(const mesh::Partition& partition, const Cycle& cycle, const flow::Settings& settings) {
  // No disturbance runs ahead of a supersonic body, and none comes back.
  if (settings.mach >= 1 || settings.exterior || cycle.solution.loads.wall.empty()) return 0;
  std::vector<mesh::CellRef> outermost;
  for (const mesh::CellRef& cell : partition.cells()) {
    const auto holds = [&](const mesh::Boundary& boundary) {
      const bool open = !is_wall(boundary.kind) && boundary.kind != mesh::BoundaryKind::symmetry;
      return open && boundary.cells.contains(cell.at);
    };
    if (std::ranges::any_of(cycle.grid.blocks[cell.block].boundaries, holds)) outermost.push_back(cell);
  }
  const mesh::Composite composite(cycle.grid, cycle.overset);
  flow::Settings bounded = settings;
  bounded.model = flow::Model::euler;  // No other flux reads the exterior.
  const auto distances = std::make_shared<flow::CellDistances>(cycle.grid, bounded);
  double as_posed = 0, error = 0;
  partition.comm().together([&] { as_posed = lagrangian(cycle, composite, bounded, outermost, distances); });
  // Linear theory gives neither part well enough to let one cancel the other.
  using enum flow::FarDisturbance::Cause;
  for (const auto cause : {thickness, forces}) {
    flow::Settings unbounded = bounded;
    unbounded.exterior =
        flow::FarDisturbance(partition.territory(), composite, settings, cycle.solution.loads, cause);
    double change = 0;
    partition.comm().together(
        [&] { change = lagrangian(cycle, composite, unbounded, outermost, distances) - as_posed; });
    error += std::abs(partition.comm().sum(change));
  }
  return error;
}

}  // namespace inlay::adapt
