#pragma once

#include "nodes/subdivision.hpp"

namespace inlay::adapt {

/// How the nodes of patches follow those of their roots: by cubics in the roots' indices, which are one-sided
/// at a break. A node's motion depends on its place alone, and a wall's on the wall's alone.
class PatchMotion {
 public:
  explicit PatchMotion(const mesh::Grid& grid);

  /// Calls `visit(root_node, weight)` for each node that a node of a block moves with.
  template <class Visit>
  void for_each_source(int block, const mesh::Index& node, const Visit& visit) const {
    const Stencil &u = stencil(block, 0, node), &v = stencil(block, 1, node), &w = stencil(block, 2, node);
    for (int k = 0; k < w.count; ++k) {
      for (int j = 0; j < v.count; ++j) {
        for (int i = 0; i < u.count; ++i)
          visit(mesh::Index(u.first + i, v.first + j, w.first + k),
                u.weights[i] * v.weights[j] * w.weights[k]);
      }
    }
  }

  /// Where that puts a node of a block, from the nodes of `root`, or of its skin.
  mesh::Point interpolated(const mesh::Block& root, int block, const mesh::Index& node) const;

 private:
  struct Stencil {
    int first = 0, count = 1;
    std::array<double, 4> weights{1};
  };

  static Stencil stencil_at(const std::vector<char>& breaks, int level, int index);
  const Stencil& stencil(int block, int axis, const mesh::Index& node) const {
    return stencils_[block][axis][node[axis]];
  }

  std::vector<std::array<std::vector<Stencil>, 3>> stencils_;
};

}  // namespace inlay::adapt
