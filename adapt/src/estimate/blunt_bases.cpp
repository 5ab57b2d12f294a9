#include "estimate/blunt_bases.hpp"

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::adapt {
namespace {

constexpr double cos_45 = 0.7071;
constexpr int spared_layers = 2;  // Of root cells.

using WallFace = std::pair<mesh::LevelCell, mesh::Face>;

/// Points into the fluid.
mesh::Point normal(const mesh::Grid& grid, const WallFace& wall) {
  const auto& [cell, face] = wall;
  return -normalized(
      face_area(holder_of(grid.blocks[cell.root], grid.dim, cell.at), grid.dim, cell.at, face));
}

/// The wall faces next to `wall`: beside it, or round a convex edge that a block's corner forms.
std::vector<WallFace> wall_neighbours(const mesh::Hierarchy& hierarchy, const WallFace& wall) {
  std::vector<WallFace> found;
  const auto& [cell, face] = wall;
  for (int side = 0; side < 2 * hierarchy.grid().dim; ++side) {
    if (side / 2 == face.axis) continue;
    const mesh::Face step{side / 2, side % 2 == 1};
    mesh::Transform turn, further;
    const auto next = hierarchy.resolve(cell.moved(step.axis, step.sign()), &turn);
    if (!next) continue;
    WallFace other{*next, turn.face(face)};
    if (const auto round = hierarchy.resolve(next->moved(other.second.axis, other.second.sign()), &further)) {
      other = {*round, turn.then(further).face({step.axis, !step.high})};
    }
    const mesh::Boundary* boundary = hierarchy.boundary(other.first, other.second);
    if (boundary != nullptr && is_wall(boundary->kind)) found.push_back(other);
  }
  return found;
}

std::set<WallFace> base_faces(const mesh::Hierarchy& hierarchy) {
  const mesh::Grid& grid = hierarchy.grid();
  std::vector<WallFace> pending;
  for (int root = 0; root < grid.root_count(); ++root) {
    for (const mesh::Boundary& boundary : grid.blocks[root].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const mesh::Index at : boundary.cells) {
        const WallFace wall{{root, 0, at}, boundary.face};
        if (normal(grid, wall).x < cos_45) continue;
        const auto is_sharp = [&](const WallFace& other) {
          return dot(normal(grid, wall), normal(grid, other)) < cos_45;
        };
        if (std::ranges::any_of(wall_neighbours(hierarchy, wall), is_sharp)) pending.push_back(wall);
      }
    }
  }
  std::set<WallFace> faces;
  while (!pending.empty()) {
    const WallFace wall = pending.back();
    pending.pop_back();
    if (normal(grid, wall).x < cos_45 || !faces.insert(wall).second) continue;
    std::ranges::copy(wall_neighbours(hierarchy, wall), std::back_inserter(pending));
  }
  return faces;
}

}  // namespace

BluntBases::BluntBases(const mesh::Hierarchy& hierarchy) : dim_(hierarchy.grid().dim) {
  for (const auto& [cell, face] : base_faces(hierarchy)) {
    for (const mesh::Index at : grown(single(cell.at), dim_, spared_layers)) {
      if (const auto near = hierarchy.resolve({cell.root, 0, at})) cells_.insert(*near);
    }
  }
}

double spare_blunt_bases(const mesh::Territory& territory, const mesh::Grid& grid, mesh::Field& indicator) {
  const mesh::Hierarchy hierarchy(grid);
  const BluntBases bases(hierarchy);
  const double total = territory.total_of(indicator);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : indicator.boxes[b]) {
      if (bases.holds(hierarchy.level_cell({b, at}))) indicator[{b, at}] = 0;
    }
  }
  return total > 0 ? 1 - territory.total_of(indicator) / total : 0;
}

}  // namespace inlay::adapt
