#include <inlay/mesh/hierarchy.hpp>

namespace inlay::mesh {
namespace {

constexpr int bucket_levels = 4;

template <class Range>
const Range* range_at(const std::vector<Range>& ranges, Face face, const Index& at) {
  for (const Range& range : ranges) {
    if (range.face == face && range.cells.contains(at)) return &range;
  }
  return nullptr;
}

}  // namespace

Hierarchy::Hierarchy(const Grid& grid, bool nested) : grid_(&grid) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch& patch = places_.emplace_back(nested ? grid.place(b) : Patch{b, 0, grid.blocks[b].cells});
    if (patch.level == 0) continue;
    for (const Index bucket : coarsened(patch.box, grid.dim, bucket_levels)) {
      buckets_[{patch.root, patch.level, bucket}].push_back(b);
    }
  }
}

std::optional<LevelCell> Hierarchy::resolve(LevelCell cell, Transform* turn) const {
  if (turn != nullptr) *turn = {};
  // A cell a few layers out crosses at most a few thin blocks along each axis.
  constexpr int most_crossings = 16;
  for (int crossing = 0; crossing < most_crossings; ++crossing) {
    const Block& root = grid_->blocks[cell.root];
    const Index ancestor = coarsened(cell.at, grid_->dim, cell.level);
    if (root.cells.contains(ancestor)) return cell;
    Index inside;
    for (int a = 0; a < 3; ++a) inside[a] = std::clamp(ancestor[a], 0, root.cells.hi[a] - 1);
    const Connection* connection = nullptr;
    for (int a = 0; a < grid_->dim && connection == nullptr; ++a) {
      if (inside[a] != ancestor[a]) connection = range_at(root.connections, {a, ancestor[a] > 0}, inside);
    }
    if (connection == nullptr) return std::nullopt;
    cell = {connection->donor, cell.level, connection->transform.cell(cell.at, cell.level)};
    if (turn != nullptr) *turn = turn->then(connection->transform);
  }
  return std::nullopt;
}

std::optional<CellRef> Hierarchy::find(const LevelCell& cell) const {
  if (cell.level == 0) return CellRef{cell.root, cell.at};
  const Patch& last = places_[last_found_];
  if (last.level == cell.level && last.root == cell.root && last.box.contains(cell.at)) {
    return CellRef{last_found_, cell.at - last.box.lo};
  }
  const auto bucket = buckets_.find({cell.root, cell.level, coarsened(cell.at, grid_->dim, bucket_levels)});
  if (bucket == buckets_.end()) return std::nullopt;
  for (const int b : bucket->second) {
    if (!places_[b].box.contains(cell.at)) continue;
    last_found_ = b;
    return CellRef{b, cell.at - places_[b].box.lo};
  }
  return std::nullopt;
}

std::vector<int> Hierarchy::overlapping(const Patch& cells) const {
  std::vector<int> blocks;
  const Box inside = intersection(cells.box, refined(places_[cells.root].box, grid_->dim, cells.level));
  if (inside.empty()) return blocks;
  for (const Index at : coarsened(inside, grid_->dim, bucket_levels)) {
    const auto bucket = buckets_.find({cells.root, cells.level, at});
    if (bucket == buckets_.end()) continue;
    for (const int b : bucket->second) {
      if (!intersection(places_[b].box, inside).empty()) blocks.push_back(b);
    }
  }
  std::ranges::sort(blocks);
  blocks.erase(std::unique(blocks.begin(), blocks.end()), blocks.end());
  return blocks;
}

const Boundary* Hierarchy::boundary(const LevelCell& cell, Face face) const {
  const Block& root = grid_->blocks[cell.root];
  const int last = (root.cells.hi[face.axis] << cell.level) - 1;
  if (cell.at[face.axis] != (face.high ? last : 0)) return nullptr;
  const Index ancestor = coarsened(cell.at, grid_->dim, cell.level);
  if (range_at(root.connections, face, ancestor) != nullptr) return nullptr;
  return range_at(root.boundaries, face, ancestor);
}

}  // namespace inlay::mesh
