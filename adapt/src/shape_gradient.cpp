#include <inlay/adapt/shape_gradient.hpp>

#include <inlay/flow/node_gradients.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

#include "nodes/node_key.hpp"
#include "nodes/patch_motion.hpp"
#include "wall_distances.hpp"

namespace inlay::adapt {
namespace {

using mesh::Index;
using mesh::Point;
using Weight = geometry::WarpTranspose::Weight;

/// The transpose of `warp_with_patches`.
std::vector<Point> on_wall_nodes(const mesh::Grid& grid, const mesh::Grid& skin, const PatchMotion& motion,
                                 const geometry::WarpTranspose& warp, mesh::NodeGradient gradient) {
  std::vector<Weight> weights;
  Point by_rotation;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const int root = grid.place(b).root;
    for (const mesh::Boundary& wall : skin.blocks[b].boundaries) {
      if (!is_wall(wall.kind) || gradient.on_walls.empty()) continue;
      const mesh::Block& holder = holder_of(skin.blocks[b], nodes_of(wall.cells, grid.dim));
      for (const Index node : nodes_on(wall, grid.dim)) {
        const auto found = gradient.on_walls.extract(key_of(holder.point(node)));
        if (found.empty()) continue;
        by_rotation +=
            cross(holder.point(node) - motion.interpolated(skin.blocks[root], b, node), found.mapped());
        motion.for_each_source(b, node, [&](const Index& source, double weight) {
          weights.push_back({{root, source}, weight * found.mapped()});
        });
      }
    }
    for (const Index node : b == root ? mesh::Box() : gradient.held.boxes[b]) {
      const Point value = gradient.held[{b, node}];
      if (value == Point{}) continue;
      by_rotation +=
          cross(grid.blocks[b].point(node) - motion.interpolated(grid.blocks[root], b, node), value);
      motion.for_each_source(b, node, [&](const Index& source, double weight) {
        gradient.held[{root, source}] += weight * value;
      });
    }
  }
  for (int root = 0; root < grid.root_count(); ++root) {
    for (const Index node : gradient.held.boxes[root]) {
      if (const Point value = gradient.held[{root, node}]; value != Point{})
        weights.push_back({{root, node}, value});
    }
  }
  return warp.apply(std::move(weights), by_rotation);
}

}  // namespace

mesh::Grid warp_with_patches(const mesh::Grid& grid, const geometry::WallMotion& motion,
                             const geometry::WarpOptions& options) {
  mesh::Grid moved = grid;
  const std::vector<geometry::WarpSource> sources = geometry::wall_sources(grid, motion);
  const geometry::Warp warp(sources, options);
  const Point rotation = mean_rotation(sources);
  const PatchMotion patches(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    mesh::Block& block = moved.blocks[b];
    if (!block.patch) {
      block.points = warped_nodes(grid.blocks[b], grid.dim, block.nodes, warp, motion);
      continue;
    }
    const mesh::Block &from = grid.blocks[block.patch->root], &to = moved.blocks[block.patch->root];
    for (const Index node : block.nodes) {
      // The little by which a node misses the cubic turns with the body, so that a rigid motion stays one.
      const Point miss = block.point(node) - patches.interpolated(from, b, node);
      block.point(node) = patches.interpolated(to, b, node) + geometry::rotated(miss, rotation);
    }
  }
  return moved;
}

std::vector<double> ShapeGradients::densities(std::size_t n) const {
  std::vector<double> areas(nodes.size()), values;
  for (const geometry::RootFace& face : faces) {
    for (const int node : face.nodes) areas[node] += norm(face.area) / 4;
  }
  for (const geometry::RootFace& face : faces) {
    double sum = 0;
    for (const int node : face.nodes)
      sum += areas[node] > 0 ? dot(gradients[n][node], normalized(face.area)) / areas[node] : 0;
    values.push_back(sum / 4);
  }
  return values;
}

ShapeGradients shape_gradients(const Problem& problem, const Cycle& cycle) {
  const mesh::Stopwatch watch;
  const mesh::Grid& grid = cycle.grid;
  const mesh::Composite composite(grid, cycle.overset);
  const mesh::Partition partition(problem.comm, composite);
  const flow::Settings settings =
      with_wall_distance(settings_of(problem, cycle), holders_of(grid), grid, problem.surface);
  std::vector<mesh::NodeGradient> by_nodes = node_gradients(partition, composite, settings, cycle.solution);

  const mesh::Grid skin = skin_of(holders_of(grid), grid);
  const PatchMotion motion(grid);
  const geometry::WarpTranspose warp(grid);
  ShapeGradients shape{grid.dim, warp.wall_nodes(), warp.wall_faces()};
  for (std::size_t n = 0; n < by_nodes.size(); ++n) {
    shape.objectives.push_back(cycle.solution.adjoints[n].objective);
    shape.gradients.push_back(on_wall_nodes(grid, skin, motion, warp, std::move(by_nodes[n])));
    sum_points(problem.comm, shape.gradients.back());
  }
  shape.seconds = watch.seconds();
  return shape;
}

}  // namespace inlay::adapt
