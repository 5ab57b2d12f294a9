#include <inlay/mesh/thin_columns.hpp>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::mesh {

ThinColumns::ThinColumns(const Hierarchy& hierarchy)
    : ThinColumns(hierarchy, std::span(hierarchy.grid().blocks).first(hierarchy.grid().root_count())) {}

ThinColumns::ThinColumns(const Hierarchy& hierarchy, std::span<const Block> roots) : hierarchy_(hierarchy) {
  const int dim = hierarchy.grid().dim;
  PerCell<std::array<float, 3>> across;  // The areas across each axis.
  for (const Block& block : roots) {
    auto& areas = across.blocks.emplace_back();
    for (const Index at : across.boxes.emplace_back(held_cells(block, dim))) {
      areas.emplace_back();
      for (int a = 0; a < dim; ++a)
        areas.back()[a] =
            float(norm(face_area(block, dim, at, {a, false})) + norm(face_area(block, dim, at, {a, true})));
    }
  }
  thin_axis_ = [dim, across = std::move(across)](const LevelCell& cell) {
    if (!across.boxes[cell.root].contains(cell.root_cell(dim))) return -1;
    std::array areas = across[{cell.root, cell.root_cell(dim)}];
    for (int a = 0; a < dim; ++a) areas[a] /= float(1 << cell.lag[a]);
    const int flat = int(std::ranges::max_element(areas) - areas.begin());
    return areas[flat] > least_aspect * std::max(areas[(flat + 1) % 3], areas[(flat + 2) % 3]) ? flat : -1;
  };
}

/// `step(next, way)` gives the cell that the column goes on with, in the place of `next`, if there is one.
template <class Step>
std::vector<std::pair<LevelCell, Index>> ThinColumns::walk(const LevelCell& cell, const Step& step) const {
  std::vector column{std::pair(cell, Transform().axis)};
  const int axis = thin_axis(cell);
  if (axis < 0) return column;
  for (const bool high : {false, true}) {
    Face way{axis, high};
    Transform whole_turn;
    for (LevelCell last = cell;; column.emplace_back(last, whole_turn.axis)) {
      Transform turn;
      std::optional<LevelCell> next = hierarchy_.resolve(last.moved(way.axis, way.sign()), &turn);
      way = turn.face(way);
      if (next) next = step(*next, way);
      if (!next || thin_axis(*next) != way.axis) break;
      if (*next == cell) return column;  // A ring.
      last = *next;
      whole_turn = whole_turn.then(turn);
    }
  }
  return column;
}

std::vector<LevelCell> ThinColumns::column_of(const LevelCell& cell) const {
  std::vector<LevelCell> column;
  for (const auto& [member, axis] : walk(cell, [](const LevelCell& next, Face) { return next; }))
    column.push_back(member);
  return column;
}

void ThinColumns::for_each(const Window& window,
                           const std::function<void(const std::vector<Member>&)>& visit) const {
  const Grid& grid = hierarchy_.grid();
  const auto stacked_leaf = [&](const LevelCell& next, Face way) -> std::optional<LevelCell> {
    const LevelCell leaf =
        hierarchy_.level_cell(hierarchy_.leaf_at(next, shifted({}, way.axis, int(!way.high))));
    Index apart = leaf.levels(grid.dim) - next.levels(grid.dim);
    apart[way.axis] = 0;
    return apart == Index() ? std::optional(leaf) : std::nullopt;
  };
  PerCell<char> seen = field_on<char>(window);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const Index at : window[b]) {
      const LevelCell first = hierarchy_.level_cell({b, at});
      if (seen[{b, at}] != 0 || hierarchy_.split_of({b, at}) != 0 || thin_axis(first) < 0) continue;
      std::vector<Member> members;
      for (const auto& [cell, axis] : walk(first, stacked_leaf)) {
        const CellRef stored = *hierarchy_.find(cell);
        if (!window[stored.block].contains(stored.at)) continue;
        members.push_back({stored, axis});
        seen[stored] = 1;
      }
      visit(members);
    }
  }
}

}  // namespace inlay::mesh
