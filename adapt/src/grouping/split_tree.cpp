#include "grouping/split_tree.hpp"

#include <utility>

#include <inlay/mesh/connected_boxes.hpp>

namespace inlay::adapt {
namespace {

using mesh::Axes;
using mesh::Box;
using mesh::Index;
using mesh::LevelCell;
using mesh::Patch;

/// The cells at other `levels` that overlap the region's box.
Box overlapped(const Patch& region, int dim, const Index& levels) {
  Box box = region.box;
  for (int a = 0; a < dim; ++a) {
    const int deeper = levels[a] - region.level;
    box.lo[a] = deeper > 0 ? box.lo[a] << deeper : box.lo[a] >> -deeper;
    box.hi[a] = deeper > 0 ? box.hi[a] << deeper : ((box.hi[a] - 1) >> -deeper) + 1;
  }
  return box;
}

Index on_axes(Axes axes, const Index& levels) {
  Index some;
  for (int a = 0; a < 3; ++a) some[a] = mesh::has_axis(axes, a) ? levels[a] : 0;
  return some;
}

}  // namespace

SplitTree::SplitTree(const mesh::Hierarchy& hierarchy, const mesh::Window& roots, const Sagging& sagging,
                     const mesh::ThinColumns* columns, const std::optional<std::vector<MirrorImage>>& mirror)
    : hierarchy_(hierarchy),
      grid_(hierarchy.grid()),
      roots_(roots),
      columns_(columns),
      mirror_(mirror),
      sagging_(sagging) {
  for (const Box& cells : roots) {
    starts_.push_back(int(nodes_.size()));
    nodes_.resize(nodes_.size() + cells.size());
  }
  shielded_.resize(nodes_.size());
}

void SplitTree::shield(int root, const Box& cells) {
  for (const Index at : intersection(cells, roots_[root])) shielded_[root_node(root, at)] = true;
}

/// Calls `visit(node, cell)` for the cells that overlap `region`, parents first. It returns whether to go
/// deeper.
template <class Visit>
void SplitTree::descend(const Patch& region, const Visit& visit) const {
  for (const Index at : intersection(overlapped(region, grid_.dim, {}), roots_[region.root]))
    descend(root_node(region.root, at), {region.root, 0, at}, region, visit);
}

template <class Visit>
void SplitTree::descend(int node, const LevelCell& cell, const Patch& region, const Visit& visit) const {
  if (!visit(node, cell) || nodes_[node].axes == 0) return;
  const auto [axes, first] = nodes_[node];
  LevelCell child = cell.part(grid_.dim, axes, {});
  const Box children = refined_by(single(cell.at), mesh::corner(axes));
  for (const Index at : intersection(children, overlapped(region, grid_.dim, child.levels(grid_.dim)))) {
    child.at = at;
    descend(first + int(children.offset(at)), child, region, visit);
  }
}

void SplitTree::require(const Patch& region, const Index& levels) {
  if (levels == Index()) return;
  for_each_part(grid_, region, [&](const Patch& part, const mesh::Transform& turn) {
    const Requirement own{part, turn.permuted(levels)};
    const bool changed = accept(own);
    if (changed) news_.push_back(own);
    if (!mirror_) return;
    const auto& [root, image] = (*mirror_)[part.root];
    const Requirement mirrored{{root, part.level, image.cells(part.box, part.level)},
                               image.permuted(own.levels)};
    if (accept(mirrored) || changed) news_.push_back(mirrored);
  });
}

bool SplitTree::accept(const Requirement& requirement) {
  const Index& levels = requirement.levels;
  const int deepest = std::ranges::max(levels);
  const std::size_t splits_before = fresh_.size();
  depth_ = std::max(depth_, deepest);
  bool shielded = false;
  descend(requirement.region, [&](int node, const LevelCell& cell) {
    if (cell.level == 0) shielded = shielded_[node];
    const Axes wanted =
        shielded ? mesh::all_axes(grid_.dim) : axes_above(levels, {cell.level, cell.level, cell.level});
    const Axes added = wanted & ~nodes_[node].axes;
    if (added != 0) {
      add_axes(node, added);
      fresh_.push_back({cell, added});
    }
    return cell.level + 1 < deepest;
  });
  return fresh_.size() > splits_before;
}

// Each old child, with all below it, is cut into copies.
void SplitTree::add_axes(int node, Axes added) {
  const Node old = nodes_[node], now{old.axes | added, int(nodes_.size())};
  const Box parts = mesh::halves(now.axes);
  nodes_.resize(nodes_.size() + parts.size());
  nodes_[node] = now;
  if (old.axes == 0) return;
  for (const Index offset : parts) {
    const Node source = nodes_[old.first + mesh::halves(old.axes).offset(on_axes(old.axes, offset))];
    const Node child = on_axes(added, offset) == Index() ? source : copy_of(source);
    nodes_[now.first + parts.offset(offset)] = child;
  }
}

SplitTree::Node SplitTree::copy_of(Node node) {
  if (node.axes == 0) return node;
  const int count = int(mesh::halves(node.axes).size()), first = int(nodes_.size());
  nodes_.resize(first + count);
  for (int n = 0; n < count; ++n) {
    const Node child = copy_of(nodes_[node.first + n]);
    nodes_[first + n] = child;
  }
  return {node.axes, first};
}

LevelCell SplitTree::leaf_at(const LevelCell& cell, const Index& corner) const {
  const Patch whole = cell.as_patch();
  Index point;  // The cell of the deepest level in that corner.
  const int level = std::max(depth_, cell.level);
  const Box box = refined(whole.box, grid_.dim, level - cell.level);
  for (int a = 0; a < 3; ++a) point[a] = corner[a] == 0 ? box.lo[a] : box.hi[a] - 1;
  const Index root_cell = coarsened(point, grid_.dim, level);
  Node node = nodes_[root_node(cell.root, root_cell)];
  Index levels;
  for (int bit = level - 1; node.axes != 0; --bit) {
    int child = 0;
    for (int a = 2; a >= 0; --a) {
      if (mesh::has_axis(node.axes, a)) child = 2 * child + (point[a] >> bit & 1);
    }
    levels = levels + mesh::corner(node.axes);
    node = nodes_[node.first + child];
  }
  return LevelCell::with_levels(grid_.dim, cell.root, levels,
                                coarsened_by(point, axis_levels(grid_.dim, level, levels)));
}

void SplitTree::balance() {
  while (!fresh_.empty()) {
    std::vector<Split> changed;
    while (!fresh_.empty()) {
      const Split split = changed.emplace_back(fresh_.back());
      fresh_.pop_back();
      const int level = split.cell.level;
      require({split.cell.root, level, grown(split.cell.as_patch().box, grid_.dim, 1)},
              on_axes(split.added, {level, level, level}));
    }
    std::vector<LevelCell> leaves;
    std::vector<bool> seen(nodes_.size());
    for (const Split& split : changed) {
      descend(split.cell.as_patch(), [&](int node, const LevelCell& cell) {
        if (cell.level < split.cell.level) return true;
        if (seen[node]) return false;
        seen[node] = true;
        if (nodes_[node].axes == 0) leaves.push_back(cell);
        return true;
      });
    }
    for (const LevelCell& leaf : leaves) match_faces(leaf);
  }
}

void SplitTree::match_faces(const LevelCell& leaf) {
  const int dim = grid_.dim, thin = columns_ != nullptr ? columns_->thin_axis(leaf) : -1;
  if (leaf_at(leaf, {}) != leaf) return;  // Its parts will have their turn.
  for (int side = 0; side < 2 * dim; ++side) {
    const mesh::Face face{side / 2, side % 2 == 1};
    mesh::Transform turn;
    const auto next = hierarchy_.resolve(leaf.moved(face.axis, face.sign()), &turn);
    if (!next || !roots_[next->root].contains(next->root_cell(dim))) continue;
    const mesh::Face way = turn.face(face);
    // A side is cut at most once along each axis, so two opposite corners show every cut.
    for (Index corner : {Index(), mesh::corner(mesh::all_axes(dim))}) {
      corner[way.axis] = int(!way.high);
      const LevelCell other = leaf_at(*next, corner);
      if (other == *next) break;
      match(*next, other, way.axis, face.axis == thin, leaf, turn);
    }
  }
}

/// `own` stands for `leaf` in the place of its neighbour `other`, whose axes `turn` gives.
void SplitTree::match(const LevelCell& own, const LevelCell& other, int normal, bool thin,
                      const LevelCell& leaf, const mesh::Transform& turn) {
  const Index own_levels = own.levels(grid_.dim), other_levels = other.levels(grid_.dim);
  Axes finer = axes_above(own_levels, other_levels) & ~(1 << normal);
  Axes coarser = axes_above(other_levels, own_levels) & ~(1 << normal);
  if (finer == 0 && coarser == 0) return;
  const Axes equal = thin && columns_->thin_axis(other) == normal
                         ? mesh::all_axes(grid_.dim)
                         : (finer & sagging_.too_curved(other, normal)) |
                               (coarser & axes_above(turn.permuted(mesh::corner(sagging_.too_curved(
                                                         leaf, turn.inverse().axis[normal]))),
                                                     {}));
  if (equal != 0 || finer == 0 || coarser == 0) {
    finer &= equal;
    coarser &= equal;
  } else {
    // Of two crossed sides, the one that lacks the deeper level is halved: that reaches fewer cells.
    const int lead =
        std::ranges::max(on_axes(finer, own_levels)) - std::ranges::max(on_axes(coarser, other_levels));
    (lead > 0 || (lead == 0 && finer < coarser) ? coarser : finer) = 0;
  }
  require(other.as_patch(), on_axes(finer, own_levels));
  require(leaf.as_patch(), turn.inverse().permuted(on_axes(coarser, other_levels)));
}

void SplitTree::for_each_split(int level, std::span<const mesh::BlockBox> roots,
                               const std::function<void(const LevelCell&, Axes)>& visit) const {
  for (const auto& [root, cells] : roots) {
    descend({root, 0, cells}, [&](int node, const LevelCell& cell) {
      if (cell.level == level && nodes_[node].axes != 0) visit(cell, nodes_[node].axes);
      return cell.level < level;
    });
  }
}

}  // namespace inlay::adapt
