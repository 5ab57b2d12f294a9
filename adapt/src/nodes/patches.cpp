#include "nodes/patches.hpp"

#include <fmt/format.h>

#include <set>

#include <inlay/adapt/grouping.hpp>
#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {
namespace {

using mesh::Block;
using mesh::Box;
using mesh::Face;
using mesh::Index;
using mesh::Patch;
using mesh::Transform;

// The ranges on one face of one patch. Boxes are in the root's index space at the patch's levels until they
// are stored.
class FaceBuilder {
 public:
  FaceBuilder(const mesh::Hierarchy& hierarchy, Block& block, Face face)
      : hierarchy_(hierarchy),
        block_(block),
        patch_(*block.patch),
        levels_(patch_.levels(hierarchy.grid().dim)),
        face_(face),
        cells_(layer(patch_.cells(), face)) {}

  void build() {
    const Block& root = hierarchy_.grid().blocks[patch_.root];
    open_ = {cells_};
    if (intersection(cells_, layer(refined_by(root.cells, levels_), face_)).empty()) {
      connect(cells_, patch_.root, {});
    } else {
      for (const mesh::Connection& connection : root.connections) {
        if (connection.face != face_) continue;
        const Box cells = intersection(cells_, refined_by(connection.cells, levels_));
        if (cells.empty()) continue;
        connect(cells, connection.donor, connection.transform.at_levels(levels_), connection.period);
        for (const Box& rest : take(open_, cells)) add(rest, {.kind = mesh::BoundaryKind::overset});
      }
      for (const mesh::Boundary& boundary : root.boundaries) {
        if (boundary.face != face_) continue;
        for (const Box& cells : take(open_, refined_by(boundary.cells, levels_))) add(cells, boundary);
      }
    }
    for (const Box& rest : open_) add(rest, {.kind = mesh::BoundaryKind::overset});
  }

 private:
  Box local(const Box& cells) const { return moved(cells, Index() - patch_.cells().lo); }

  void add(const Box& cells, mesh::Boundary boundary) {
    boundary.face = face_;
    boundary.cells = local(cells);
    block_.boundaries.push_back(std::move(boundary));
  }

  // Connects to the patches of `root` that lie just beyond `cells`.
  void connect(const Box& cells, int root, const Transform& transform,
               const std::optional<mesh::Period>& period = {}) {
    const Index step = shifted(Index(), face_.axis, face_.sign());
    const Box beyond = transform.cells(moved(cells, step));
    const Index lag = transform.permuted(patch_.lag);
    for (const int donor : hierarchy_.overlapping({root, patch_.level, refined_by(beyond, lag), lag})) {
      const Box donor_box = hierarchy_.place(donor).cells();
      const Box touching = moved(transform.inverse().cells(intersection(beyond, donor_box)), Index() - step);
      const Transform to_donor =
          Transform{.offset = patch_.cells().lo}.then(transform).then({.offset = Index() - donor_box.lo});
      block_.connections.push_back({face_, local(touching), donor, to_donor, {}, {}, period});
      take(open_, touching);
    }
  }

  const mesh::Hierarchy& hierarchy_;
  Block& block_;
  Patch patch_;
  Index levels_;
  Face face_;
  Box cells_;
  std::vector<Box> open_;  // What has no range yet.
};

template <class Range>
std::vector<Range> doubled(std::vector<Range> ranges, int dim) {
  for (Range& range : ranges) range.cells = layer(refined(range.cells, dim), range.face);
  return ranges;
}

}  // namespace

mesh::Grid with_patches(const mesh::Grid& grid, std::span<const Patch> patches) {
  const int roots = grid.root_count();
  mesh::Grid next{
      grid.dim, {grid.blocks.begin(), grid.blocks.begin() + roots}, grid.coupling, grid.form, grid.source};
  std::set<std::string> root_names;
  for (const Block& root : next.blocks) root_names.insert(root.name);
  int number = 0;
  for (const Patch& patch : patches) {
    std::string name;
    do {
      name = fmt::format("patch_{:05}_level_{}", ++number, patch.level);
    } while (root_names.contains(name));
    Block& block = next.blocks.emplace_back();
    block.name = name;
    block.cells = {{}, patch.cells().hi - patch.cells().lo};
    block.patch = patch;
    block.form = grid.blocks[patch.root].form;
  }
  if (grid.territory) next.territory = std::make_shared<mesh::Territory>(grid.territory->carried_to(next));
  const mesh::Hierarchy hierarchy(next);
  for (int b = roots; b < next.blocks.size(); ++b) {
    for (int axis = 0; axis < grid.dim; ++axis) {
      for (const bool high : {false, true}) FaceBuilder(hierarchy, next.blocks[b], {axis, high}).build();
    }
  }
  return next;
}

std::span<Block> blocks_of_level(mesh::Grid& grid, int level) {
  return std::ranges::equal_range(grid.blocks, level, {},
                                  [](const Block& block) { return block.patch ? block.patch->level : 0; });
}

mesh::Grid with_doubled_indices(const mesh::Grid& grid) {
  const int dim = grid.dim;
  mesh::Grid fine{dim, {}, grid.coupling, grid.form, grid.source};
  for (const Block& coarse : grid.blocks) {
    Block& block = fine.blocks.emplace_back();
    block.name = coarse.name;
    block.cells = refined(coarse.cells, dim);
    block.boundaries = doubled(coarse.boundaries, dim);
    block.unknown = doubled(coarse.unknown, dim);
    block.connections = doubled(coarse.connections, dim);
    for (mesh::Connection& connection : block.connections) {
      connection.transform.offset = refined(connection.transform.offset, dim);
    }
    block.patch = coarse.patch;
    if (block.patch) block.patch->box = refined(block.patch->box, dim);
    block.form = coarse.form;
  }
  return fine;
}

}  // namespace inlay::adapt
