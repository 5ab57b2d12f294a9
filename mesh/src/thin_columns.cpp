#include <inlay/mesh/thin_columns.hpp>

#include <inlay/mesh/field.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::mesh {
namespace {

int thin_axis_of(const Block& block, int dim, const Index& cell) {
  std::array<double, 3> areas{};
  for (int axis = 0; axis < dim; ++axis) {
    for (const bool high : {false, true}) areas[axis] += norm(face_area(block, dim, cell, {axis, high}));
  }
  const int flat = int(std::ranges::max_element(areas) - areas.begin());
  const double next = std::max(areas[(flat + 1) % 3], areas[(flat + 2) % 3]);
  return areas[flat] > ThinColumns::least_aspect * next ? flat : -1;
}

}  // namespace

ThinColumns::ThinColumns(const Hierarchy& hierarchy) : hierarchy_(hierarchy) {
  const Grid& grid = hierarchy.grid();
  for (int root = 0; root < grid.blocks.size() && hierarchy.place(root).level == 0; ++root) {
    auto& axes = axes_.emplace_back();
    for (const Index at : grid.blocks[root].cells)
      axes.push_back(thin_axis_of(grid.blocks[root], grid.dim, at));
  }
}

int ThinColumns::thin_axis(const LevelCell& cell) const {
  const Grid& grid = hierarchy_.grid();
  return axes_[cell.root][grid.blocks[cell.root].cells.offset(coarsened(cell.at, grid.dim, cell.level))];
}

std::vector<LevelCell> ThinColumns::column_of(const LevelCell& cell) const {
  std::vector<LevelCell> column{cell};
  const int axis = thin_axis(cell);
  if (axis < 0) return column;
  for (const bool high : {false, true}) {
    Face way{axis, high};
    for (LevelCell last = cell;; column.push_back(last)) {
      Transform turn;
      const auto next = hierarchy_.resolve(last.moved(way.axis, way.sign()), &turn);
      way = turn.face(way);
      if (!next || thin_axis(*next) != way.axis) break;
      if (*next == cell) return column;  // A ring.
      last = *next;
    }
  }
  return column;
}

void ThinColumns::for_each(const std::function<void(const std::vector<CellRef>&)>& visit) const {
  const Grid& grid = hierarchy_.grid();
  PerCell<char> seen(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : grid.blocks[b].cells) {
      const LevelCell first = hierarchy_.level_cell({b, at});
      if (seen[{b, at}] != 0 || thin_axis(first) < 0) continue;
      std::vector<CellRef> members;
      for (const LevelCell& cell : column_of(first)) {
        if (const auto stored = hierarchy_.find(cell)) seen[members.emplace_back(*stored)] = 1;
      }
      visit(members);
    }
  }
}

}  // namespace inlay::mesh
