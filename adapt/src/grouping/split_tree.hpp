#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <inlay/adapt/symmetry.hpp>
#include <inlay/mesh/thin_columns.hpp>

#include "grouping/sagging.hpp"

namespace inlay::adapt {

/// The axes along which each cell of a future grid is halved, from a window of the roots' cells down. It only
/// grows.
class SplitTree {
 public:
  struct Requirement {
    mesh::Patch region;  ///< Inside its root.
    mesh::Index levels;
  };

  /// With `columns`, thin cells that lie on each other get equal flat sides. With `mirror`, the tree stays
  /// symmetric. The arguments must outlive this; only the roots of `hierarchy` are read.
  SplitTree(const mesh::Hierarchy& hierarchy, const mesh::Window& roots, const Sagging& sagging,
            const mesh::ThinColumns* columns, const std::optional<std::vector<MirrorImage>>& mirror);

  /// Whatever is halved in these cells of a root will be halved along every axis. The balance then reaches
  /// only one cell into them, where it could run the length of a cell at each level.
  void shield(int root, const mesh::Box& cells);

  /// Halves until every cell that overlaps the box of `region` has at least these `levels`. The box may reach
  /// across connections.
  void require(const mesh::Patch& region, const mesh::Index& levels);

  /// What has changed the tree since the last call, and the mirror images of that. Other trees need it where
  /// they hold the same cells.
  std::vector<Requirement> take_news() { return std::exchange(news_, {}); }
  /// Meets another tree's news. Returns whether that changed this one.
  bool accept(const Requirement& requirement);

  /// Halves more, until the flow can be solved on the leaves: those that touch are within one level along
  /// each axis, and of two that share a face, one's side holds the other's, and equals it where it sags.
  void balance();

  /// Visits each cell of `level` over some of the `roots` that is halved, with its axes.
  void for_each_split(int level, std::span<const mesh::BlockBox> roots,
                      const std::function<void(const mesh::LevelCell&, mesh::Axes)>& visit) const;

  /// The deepest level of any leaf.
  int depth() const { return depth_; }

 private:
  struct Node {
    mesh::Axes axes = 0;
    int first = 0;  // Of its children, which lie in the order of `halves(axes)`.
  };
  struct Split {
    mesh::LevelCell cell;
    mesh::Axes added = 0;
  };

  int root_node(int root, const mesh::Index& at) const {
    return starts_[root] + int(roots_[root].offset(at));
  }
  template <class Visit>
  void descend(const mesh::Patch& region, const Visit& visit) const;
  template <class Visit>
  void descend(int node, const mesh::LevelCell& cell, const mesh::Patch& region, const Visit& visit) const;
  void add_axes(int node, mesh::Axes added);
  Node copy_of(Node node);
  mesh::LevelCell leaf_at(const mesh::LevelCell& cell, const mesh::Index& corner) const;
  void match_faces(const mesh::LevelCell& leaf);
  void match(const mesh::LevelCell& own, const mesh::LevelCell& other, int normal, bool thin,
             const mesh::LevelCell& leaf, const mesh::Transform& turn);

  const mesh::Hierarchy& hierarchy_;
  const mesh::Grid& grid_;
  const mesh::Window& roots_;
  const mesh::ThinColumns* columns_;
  const std::optional<std::vector<MirrorImage>>& mirror_;
  const Sagging& sagging_;
  std::vector<Node> nodes_;
  std::vector<bool> shielded_;  // For the roots' cells.
  std::vector<int> starts_;     // Of each root's cells in `nodes_`.
  std::vector<Split> fresh_;    // Whose neighbours have not been looked at.
  std::vector<Requirement> news_;
  int depth_ = 0;
};

}  // namespace inlay::adapt
