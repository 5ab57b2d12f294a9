#include <inlay/flow/wall_groups.hpp>

namespace inlay::flow {

std::string wall_name(const mesh::Grid& grid, int root, const mesh::Boundary& wall) {
  if (!wall.family.empty()) return wall.family;
  if (wall.name.empty()) return grid.blocks[root].name;
  const auto alike = [&](const mesh::Boundary& other) {
    return is_wall(other.kind) && (other.family.empty() ? other.name : other.family) == wall.name;
  };
  for (int b = 0; b < grid.blocks.size() && !grid.blocks[b].patch; ++b) {
    if (b != root && std::ranges::any_of(grid.blocks[b].boundaries, alike))
      return grid.blocks[root].name + ':' + wall.name;
  }
  return wall.name;
}

std::vector<std::string> wall_names(const mesh::Grid& grid) {
  std::vector<std::string> names;
  for (int b = 0; b < grid.blocks.size() && !grid.blocks[b].patch; ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      const std::string name = wall_name(grid, b, boundary);
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
  }
  return names;
}

bool is_chosen(const std::vector<std::string>& chosen, const mesh::Grid& grid, int root,
               const mesh::Boundary& wall) {
  const std::string& block = grid.blocks[root].name;
  return chosen.empty() || std::ranges::any_of(chosen, [&](const std::string& name) {
           return name == wall.family || name == wall.name || name == block ||
                  name == block + ':' + wall.name;
         });
}

}  // namespace inlay::flow
