#include <inlay/adapt/split_planner.hpp>

#include <map>
#include <set>

#include "grouping/split_forest.hpp"

namespace inlay::adapt {
namespace {

using mesh::Axes;
using mesh::Box;
using mesh::Index;
using mesh::LevelCell;
using mesh::Patch;

// To undo a halving makes a cell's error four times that of its two halves together.
constexpr double undoing_factor = 8;

// A patch's edges cost as much error and time as about this many cells.
constexpr int patch_cost(int dim) { return dim == 2 ? 40 : 100; }

/// The cells of one level that have one root and one lag, and are to be halved.
struct Class {
  LevelCell sample;
  std::vector<std::pair<Index, Axes>> cells;

  /// The patch that halves a box of them.
  Patch patch(const Box& box, Axes axes, int dim) const {
    const LevelCell child = sample.part(dim, axes, {});
    return {child.root, child.level, refined(refined_by(box, sample.lag), dim), child.lag};
  }
  Box bounds(const mesh::Grid& grid) const {
    return refined_by(grid.blocks[sample.root].cells, sample.levels(grid.dim));
  }
  bool has(Axes axes) const { return std::ranges::count(cells, axes, &std::pair<Index, Axes>::second) > 0; }
};

std::map<std::pair<int, Index>, Class> classes_of(const SplitTree& tree, const District& district,
                                                  int level) {
  std::map<std::pair<int, Index>, Class> classes;
  tree.for_each_split(level, district.roots, [&](const LevelCell& cell, Axes axes) {
    classes.try_emplace({cell.root, cell.lag}, Class{cell}).first->second.cells.emplace_back(cell.at, axes);
  });
  return classes;
}

/// Few boxes that hold just these cells: grown, or joined from rows, whichever takes fewer.
std::vector<Box> tiled(const std::vector<Flag>& cells, const Box& bounds, int dim) {
  std::vector<Box> best = merged(group_greedily(cells, bounds, dim, WhiteSpace::rationed), dim), singles;
  if (best.size() < 3) return best;
  for (const Flag& cell : cells) singles.push_back(single(cell.at));
  for (int first = 0; first < dim; ++first) {
    std::vector<Box> rows = merged(singles, dim, first);
    if (rows.size() < best.size()) best = std::move(rows);
  }
  return best;
}

void add_patches(const SplitTree& tree, const District& district, const mesh::Grid& grid,
                 std::vector<Patch>& patches) {
  for (int level = 0; level < tree.depth(); ++level) {
    for (const auto& [key, alike] : classes_of(tree, district, level)) {
      std::array<std::vector<Flag>, 8> flags;
      for (const auto& [at, axes] : alike.cells) flags[axes].push_back({at});
      for (Axes axes = 1; axes < 8; ++axes) {
        for (const Box& box : tiled(flags[axes], alike.bounds(grid), grid.dim))
          patches.push_back(alike.patch(box, axes, grid.dim));
      }
    }
  }
}

/// Joins the patches that the districts' borders divide, and sorts them.
std::vector<Patch> joined_across_borders(const std::vector<Patch>& patches, int dim) {
  std::map<std::tuple<int, int, Index>, std::vector<Box>> alike;
  for (const Patch& patch : patches) alike[{patch.root, patch.level, patch.lag}].push_back(patch.box);
  std::vector<Patch> fewer;
  for (auto& [kind, boxes] : alike) {
    const auto& [root, level, lag] = kind;
    for (const Box& box : merged(std::move(boxes), dim)) fewer.push_back({root, level, box, lag});
  }
  sort_patches(fewer);
  return fewer;
}

}  // namespace

SplitPlanner::SplitPlanner(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset,
                           const Districts& districts, double threshold, const RefinementOptions& options)
    : hierarchy_(hierarchy),
      grid_(hierarchy.grid()),
      overset_(overset),
      districts_(districts),
      options_(options),
      threshold_(threshold),
      max_level_(std::min(options.max_level, deepest_level(grid_))),
      composite_(grid_, overset),
      mirror_(options.mirror ? find_mirror(grid_, options.lift_axis) : std::nullopt) {
  find_spared();
  for (const District& district : districts.own()) {
    if (options.whole_columns) columns_.emplace_back(hierarchy, district.nodes);
    Sagging& sagging = *saggings_.emplace_back(
        std::make_shared<Sagging>(grid_.dim, district.nodes, districts.reach(district.number)));
    for (int root = 0; root < spared_.size(); ++root) {
      for (const Box& cells : spared_[root]) sagging.ignore(root, cells);
    }
  }
}

// A gain of zero marks a cell that must not be refined, as where it would fold.
void SplitPlanner::find_spared() {
  std::set<mesh::CellRef> marked;
  for (const auto& [number, roots, status, gains, nodes] : districts_.own()) {
    for (int b = 0; b < grid_.blocks.size(); ++b) {
      for (const Index at : status.boxes[b]) {
        if (status[{b, at}] != mesh::Status::compute || gains[{b, at}] != 0) continue;
        const LevelCell cell = hierarchy_.level_cell({b, at});
        marked.insert({cell.root, cell.root_cell(grid_.dim)});
      }
    }
  }
  spared_.resize(grid_.root_count());
  for (const auto& [root, at] : districts_.comm().all_gather(std::vector(marked.begin(), marked.end())))
    spared_[root].push_back(single(at));
  for (std::vector<Box>& boxes : spared_) boxes = merged(std::move(boxes), grid_.dim);
}

std::vector<Patch> SplitPlanner::plan(std::span<const RankedCell> flagged) const {
  const std::vector<District>& own = districts_.own();
  std::vector<mesh::PerCell<char>> flags;
  for (const District& district : own) flags.push_back(mesh::field_on<char>(district.status.boxes));
  for (const RankedCell& one : flagged) {
    flags[districts_.place_of(districts_.district_of(one.cell))][one.cell] |=
        char(options_.by_axis ? 1 << one.axis : mesh::all_axes(grid_.dim));
  }
  std::deque<SplitTree> trees;
  for (int place = 0; const auto& [number, roots, status, gains, nodes] : own) {
    SplitTree& tree = trees.emplace_back(hierarchy_, districts_.reach(number), *saggings_[place],
                                         columns_.empty() ? nullptr : &columns_[place], mirror_);
    for (int root = 0; root < spared_.size(); ++root) {
      for (const Box& cells : spared_[root]) tree.shield(root, cells);
    }
    for (int b = 0; b < grid_.blocks.size(); ++b) {
      for (const Index at : status.boxes[b]) {
        if (status[{b, at}] == mesh::Status::compute)
          require(tree, {b, at}, gains.values({b, at}), flags[place][{b, at}]);
      }
    }
    ++place;
  }
  SplitForest forest(districts_, std::move(trees), grid_.dim);
  forest.balance();
  for (int level = forest.depth() - 1; level >= 0; --level) {
    for (int place = 0; place < own.size(); ++place) fill_gaps(forest.tree(place), own[place], level);
    forest.balance();
  }
  std::vector<Patch> patches;
  for (int place = 0; place < own.size(); ++place)
    add_patches(forest.tree(place), own[place], grid_, patches);
  return joined_across_borders(districts_.comm().all_gather(std::move(patches)), grid_.dim);
}

void SplitPlanner::require(SplitTree& tree, const mesh::CellRef& cell, const double* gains,
                           Axes flagged) const {
  const int dim = grid_.dim;
  const LevelCell place = hierarchy_.level_cell(cell);
  Index levels = place.levels(dim) + mesh::corner(flagged);
  for (int a = 0; a < dim; ++a) {
    const double gain = std::abs(gains[options_.by_axis ? a : 0]);
    const bool idle = gain > 0 && undoing_factor * gain < options_.drop_below * threshold_;
    // Halving every axis divides a gain by 2^(dim + 2).
    const bool pays_twice =
        gain > (4 << dim) * threshold_ && mesh::has_axis(flagged, a) && levels[a] < max_level_;
    if (pays_twice && options_.may_leap && options_.may_leap({place.root, place.root_cell(dim)})) ++levels[a];
    if (idle && levels[a] > 0 && !mesh::has_axis(flagged, a)) --levels[a];
  }
  tree.require(place.as_patch(), levels);
  if (overset_.receivers.empty() || levels == Index()) return;
  const Patch near{place.root, place.level, refined_by(grown(single(place.at), dim, 2), place.lag)};
  for_each_part(grid_, near, [&](const Patch& part, const mesh::Transform& turn) {
    for (const Index at : coarsened(part.box, dim, part.level)) {
      if (root_role(part.root, at) != mesh::Role::fringe) continue;
      tree.require({part.root, part.level, intersection(part.box, refined(single(at), dim, part.level))},
                   turn.permuted(levels));
    }
  });
}

// The cells that are halved along some axes, and perhaps more, are grouped, and the white space is halved
// too. Those that are halved already bring less of it, or it would breed from cycle to cycle.
void SplitPlanner::fill_gaps(SplitTree& tree, const District& district, int level) const {
  const int slack = int(std::lround(100 * options_.white_space));
  for (const auto& [key, alike] : classes_of(tree, district, level)) {
    for (Axes axes = mesh::all_axes(grid_.dim); axes > 0; --axes) {
      if (!alike.has(axes)) continue;
      std::vector<Flag> flags;
      for (const auto& [at, own] : alike.cells) {
        if ((own & axes) != axes) continue;
        const auto stored = hierarchy_.find({alike.sample.root, level, at, alike.sample.lag});
        const bool kept = stored && (hierarchy_.split_of(*stored) & axes) == axes;
        flags.push_back({at, 1, kept ? slack / 2 : slack});
      }
      std::vector<Box> boxes = group_greedily(flags, alike.bounds(grid_), grid_.dim, WhiteSpace::rationed);
      boxes = joined(merged(boxes, grid_.dim), patch_cost(grid_.dim) / (mesh::halves(axes).size() - 1));
      for (const Box& cells : spared_[alike.sample.root])
        take(boxes, refined_by(cells, alike.sample.levels(grid_.dim)));
      for (const Box& box : boxes) {
        const Patch patch = alike.patch(box, axes, grid_.dim);
        tree.require(patch, patch.levels(grid_.dim));
      }
    }
  }
}

std::int64_t SplitPlanner::compute_cells(std::span<const Patch> patches) const {
  const auto computes = [&](int root, const Index& at) {
    const mesh::Role role = root_role(root, at);
    return role == mesh::Role::compute || role == mesh::Role::covered;
  };
  const mesh::Comm& comm = districts_.comm();
  std::int64_t count = 0;
  for (const District& district : districts_.own()) {
    for (const auto& [root, cells] : district.roots) {
      for (const Index at : cells) count += int(computes(root, at));
    }
  }
  for (std::size_t n = comm.rank(); n < patches.size(); n += comm.size()) {
    const Patch& patch = patches[n];
    const Patch parents = patch.parents(grid_.dim);
    const std::int64_t added = mesh::halves(patch.halved_axes(grid_.dim)).size() - 1;
    const Index levels = parents.levels(grid_.dim);
    for (const Index at : coarsened_by(parents.cells(), levels)) {
      if (computes(patch.root, at))
        count += added * intersection(parents.cells(), refined_by(single(at), levels)).size();
    }
  }
  return comm.sum(count);
}

}  // namespace inlay::adapt
