#include "estimate/tiles.hpp"

#include <tuple>

namespace inlay::adapt {
namespace {

/// The place of an index along the Z-order curve.
std::uint64_t morton_code(const mesh::Index& at) {
  std::uint64_t code = 0;
  for (int bit = 0; bit < 21; ++bit) {
    for (int a = 0; a < 3; ++a) code |= std::uint64_t(at[a] >> bit & 1) << (3 * bit + a);
  }
  return code;
}

}  // namespace

std::vector<Tile> compact_tiles(const mesh::Hierarchy& hierarchy, std::span<const mesh::CellRef> cells,
                                int size) {
  std::vector<std::tuple<int, std::uint64_t, int>> order;
  for (int n = 0; n < cells.size(); ++n) {
    const mesh::LevelCell cell = hierarchy.level_cell(cells[n]);
    order.emplace_back(cell.root, morton_code(cell.root_cell(hierarchy.grid().dim)), n);
  }
  std::ranges::sort(order);
  std::vector<Tile> tiles;
  for (const auto& [root, code, n] : order) {
    if (tiles.empty() || tiles.back().cells.size() == size) tiles.emplace_back();
    tiles.back().cells.push_back(cells[n]);
    tiles.back().numbers.push_back(n);
  }
  return tiles;
}

}  // namespace inlay::adapt
