#include <inlay/flow/node_gradients.hpp>

#include <inlay/flow/operator.hpp>
#include <inlay/geometry/wall_distance.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::flow {
namespace {

/// A node's distance changes by its motion away from the nearest point of the wall, less that point's own.
/// `by_distances` has the derivatives by each node's, for each gradient.
void add_distances(const mesh::Grid& grid, const geometry::WallFeet& feet,
                   const std::vector<mesh::Field>& by_distances, std::vector<mesh::NodeGradient>& gradients) {
  std::vector by_corners(gradients.size(), std::vector<std::array<mesh::Point, 4>>(feet.faces().size()));
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index node : grid.blocks[b].nodes) {
      if (std::ranges::all_of(by_distances, [&](const mesh::Field& by) { return by[{b, node}] == 0; }))
        continue;
      const geometry::WallFeet::Foot foot = feet.nearest(grid.blocks[b].point(node));
      for (std::size_t n = 0; n < gradients.size(); ++n) {
        const mesh::Point by_position = by_distances[n][{b, node}] * foot.away;
        gradients[n].held[{b, node}] += by_position;
        for (int k = 0; k < 4; ++k)
          by_corners[n][foot.face][k] -= foot.weights[k] * foot.copy.turned(by_position);
      }
    }
  }
  for (std::size_t n = 0; n < gradients.size(); ++n) {
    for (std::size_t face = 0; face < feet.faces().size(); ++face) {
      for (int k = 0; k < 4; ++k) {
        const mesh::Point& at = feet.faces()[face][k];
        gradients[n].on_walls[{at.x, at.y, at.z}] += by_corners[n][face][k];
      }
    }
  }
}

}  // namespace

std::vector<mesh::NodeGradient> node_gradients(const mesh::Partition& partition,
                                               const mesh::Composite& composite, const Settings& settings,
                                               const Solution& solution) {
  const mesh::Grid& grid = composite.grid();
  Operator equations(composite, settings, partition);
  equations.set_state(partition.take(solution.state));
  equations.residual();
  std::vector<mesh::NodeGradient> gradients;
  std::vector<mesh::Field> by_distances;
  for (const Adjoint& adjoint : solution.adjoints) {
    mesh::MetricsTranspose nodes(composite);
    by_distances.push_back(
        equations.pull_back(adjoint.objective, partition.take(adjoint.psi), solution.state, nodes));
    gradients.push_back(std::move(nodes).finish(partition.territory()));
  }
  if (settings.model != Model::spalart_allmaras) return gradients;
  const geometry::WallFeet feet(skin_of(partition.territory(), grid));
  if (!feet.faces().empty()) add_distances(grid, feet, by_distances, gradients);
  return gradients;
}

}  // namespace inlay::flow
