#include <inlay/mesh/hierarchy.hpp>

#include <utility>

#include <inlay/mesh/periodic.hpp>
#include <inlay/mesh/ranks/windows.hpp>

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

Hierarchy::Hierarchy(const Grid& grid, bool nested)
    : grid_(&grid), covers_(grid.blocks.size()), sector_(sector_of(grid).value_or(Period()).rotation) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch& patch = places_.emplace_back(nested ? grid.place(b) : Patch{b, 0, grid.blocks[b].cells});
    cells_.push_back(patch.cells());
    if (patch.level == 0) continue;
    has_lags_ |= patch.lag != Index();
    for (const Index bucket : coarsened(cells_[b], grid.dim, bucket_levels)) {
      buckets_[{patch.root, patch.level, bucket, patch.lag}].push_back(b);
    }
    note_parents(b);
  }
}

void Hierarchy::note_parents(int patch) {
  const Patch parents = places_[patch].parents(grid_->dim);
  for (const int block : parents.level == 0 ? std::vector{parents.root} : overlapping(parents)) {
    Cover& cover = covers_[block];
    if (!std::exchange(cover.any, true)) {
      cover.listed = held_cells(grid_->blocks[block], grid_->dim);
      cover.patches.assign(cover.listed.size(), -1);
    }
    for (const Index at : intersection(moved(parents.cells(), Index() - cells_[block].lo), cover.listed))
      cover.patches[cover.listed.offset(at)] = patch;
  }
}

int Hierarchy::find_over(const CellRef& cell) const {
  const LevelCell place = level_cell(cell);
  const Axes possible = places_[cell.block].halved_axes(grid_->dim);
  for (Axes axes = possible; axes > 0; axes = (axes - 1) & possible) {
    if (const auto child = find(place.part(grid_->dim, axes, {}))) return child->block;
  }
  return -1;
}

std::optional<LevelCell> Hierarchy::resolve(LevelCell cell, Transform* turn, Image* image) const {
  if (turn != nullptr) *turn = {};
  // A cell a few layers out crosses at most a few thin blocks along each axis.
  constexpr int most_crossings = 16;
  for (int crossing = 0; crossing < most_crossings; ++crossing) {
    const Block& root = grid_->blocks[cell.root];
    const Index ancestor = cell.root_cell(grid_->dim);
    if (root.cells.contains(ancestor)) return cell;
    Index inside;
    for (int a = 0; a < 3; ++a) inside[a] = std::clamp(ancestor[a], 0, root.cells.hi[a] - 1);
    const Connection* connection = nullptr;
    for (int a = 0; a < grid_->dim && connection == nullptr; ++a) {
      if (inside[a] != ancestor[a]) connection = range_at(root.connections, {a, ancestor[a] > 0}, inside);
    }
    if (connection == nullptr) return std::nullopt;
    const Transform across = connection->transform.at_levels(cell.levels(grid_->dim));
    cell = {connection->donor, cell.level, across.cell(cell.at), across.permuted(cell.lag)};
    if (turn != nullptr) *turn = turn->then(connection->transform);
    if (image == nullptr || !connection->period) continue;
    const Period back = connection->period->inverse();
    image->motion = image->motion.value_or(Period()).then(back);
    if (back.rotation != Point{}) image->turns += dot(back.rotation, sector_) > 0 ? 1 : -1;
  }
  return std::nullopt;
}

std::optional<LevelCell> Hierarchy::resolve_in_place(const LevelCell& cell, Transform* turn) const {
  Image image;
  const auto found = resolve(cell, turn, &image);
  return image.motion ? std::nullopt : found;
}

void Hierarchy::turn_state(double* state, int turns) const {
  const Point velocity = turned({state[1], state[2], grid_->dim == 3 ? state[3] : 0}, turns);
  for (int a = 0; a < grid_->dim; ++a) state[1 + a] = velocity[a];
}

std::optional<CellRef> Hierarchy::find(const LevelCell& cell) const {
  if (cell.level == 0) return CellRef{cell.root, cell.at};
  const Patch& last = places_[last_found_];
  if (last.level == cell.level && last.root == cell.root && cells_[last_found_].contains(cell.at) &&
      last.lag == cell.lag) {
    return CellRef{last_found_, cell.at - cells_[last_found_].lo};
  }
  const auto bucket =
      buckets_.find({cell.root, cell.level, coarsened(cell.at, grid_->dim, bucket_levels), cell.lag});
  if (bucket == buckets_.end()) return std::nullopt;
  for (const int b : bucket->second) {
    if (!cells_[b].contains(cell.at)) continue;
    last_found_ = b;
    return CellRef{b, cell.at - cells_[b].lo};
  }
  return std::nullopt;
}

Hierarchy::Holding Hierarchy::holding(const LevelCell& cell) const {
  const Index levels = cell.levels(grid_->dim);
  Holding found{{cell.root, coarsened_by(cell.at, levels)}, axes_above(levels, {})};
  for (int patch = patch_over(found.holder); patch >= 0; patch = patch_over(found.holder)) {
    const Index next = places_[patch].levels(grid_->dim);
    found.divided = axes_above(next, levels);
    if (found.divided != 0) break;
    found = {{patch, coarsened_by(cell.at, levels - next) - cells_[patch].lo}, axes_above(levels, next)};
  }
  return found;
}

CellRef Hierarchy::leaf_at(const LevelCell& cell, const Index& corner) const {
  const Index levels = cell.levels(grid_->dim);
  CellRef leaf{cell.root, coarsened_by(cell.at, levels)};
  for (int patch = patch_over(leaf); patch >= 0; patch = patch_over(leaf)) {
    const Index deeper = places_[patch].levels(grid_->dim) - levels;
    Index at;
    for (int a = 0; a < 3; ++a)
      at[a] = deeper[a] > 0 ? ((cell.at[a] + corner[a]) << deeper[a]) - corner[a] : cell.at[a] >> -deeper[a];
    leaf = {patch, at - cells_[patch].lo};
  }
  return leaf;
}

void Hierarchy::for_each_leaf(const LevelCell& cell, std::optional<Face> side,
                              const std::function<void(const CellRef&)>& visit) const {
  const Holding found = holding(cell);
  if (found.divided == 0) return visit(found.holder);
  Box parts = halves(found.divided);
  if (side) parts = layer(parts, *side);
  for (const Index offset : parts) for_each_leaf(cell.part(grid_->dim, found.divided, offset), side, visit);
}

bool Hierarchy::is_crossed(const LevelCell& cell) const {
  if (!has_lags_ || find(cell)) return false;
  const Axes divided = holding(cell).divided;
  if (divided == 0) return false;
  for (const Index offset : halves(divided)) {
    const LevelCell part = cell.part(grid_->dim, divided, offset);
    if (!find(part) && (holding(part).divided == 0 || is_crossed(part))) return true;
  }
  return false;
}

std::vector<int> Hierarchy::overlapping(const Patch& cells) const {
  std::vector<int> blocks;
  const Box inside = intersection(cells.box, refined(places_[cells.root].box, grid_->dim, cells.level));
  if (inside.empty()) return blocks;
  for (const Index at : coarsened(coarsened_by(inside, cells.lag), grid_->dim, bucket_levels)) {
    const auto bucket = buckets_.find({cells.root, cells.level, at, cells.lag});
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
  const int last = (root.cells.hi[face.axis] << cell.levels(grid_->dim)[face.axis]) - 1;
  if (cell.at[face.axis] != (face.high ? last : 0)) return nullptr;
  const Index ancestor = cell.root_cell(grid_->dim);
  if (range_at(root.connections, face, ancestor) != nullptr) return nullptr;
  return range_at(root.boundaries, face, ancestor);
}

}  // namespace inlay::mesh
