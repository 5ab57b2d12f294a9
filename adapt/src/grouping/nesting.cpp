#include <inlay/adapt/nesting.hpp>

#include <unordered_set>

namespace inlay::adapt {
namespace {

using mesh::Box;
using mesh::Index;
using mesh::LevelCell;
using mesh::Patch;
using mesh::Status;

// Cells that are refined already bring this much less slack than flagged ones, or white space would breed
// from cycle to cycle.
constexpr int kept_slack_ratio = 12;

// A second-order scheme's error in a cell, over the sum of that in its children.
constexpr double coarsening_penalty = 4;

constexpr int fringe_layers = 2;

// The status that the cell would have with no patch over it.
Status uncovered_status(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset, LevelCell cell) {
  const mesh::Grid& grid = hierarchy.grid();
  Status status = overset.status[{cell.root, cell.at}];
  while (status != Status::compute) {
    cell = cell.child(grid.dim, 0);
    const auto child = hierarchy.find(cell);
    if (!child) break;
    status = grid.coupling == mesh::Coupling::conservative ? overset.status[*child] : Status::compute;
  }
  return status;
}

}  // namespace

void sort_patches(std::vector<Patch>& patches) {
  std::ranges::sort(patches, {}, [](const Patch& patch) {
    return std::array{patch.level, patch.root, patch.box.lo[2], patch.box.lo[1], patch.box.lo[0]};
  });
}

PatchPlanner::PatchPlanner(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset,
                           const mesh::Field& indicator, double threshold, const RefinementOptions& options)
    : hierarchy_(hierarchy),
      grid_(hierarchy.grid()),
      options_(options),
      threshold_(threshold),
      conservative_(options.coupling == mesh::Coupling::conservative),
      has_fringes_(conservative_ && !overset.receivers.empty()),
      slack_(conservative_ ? int(std::lround(100 * options.white_space)) : 0),
      mirror_(options.mirror ? find_mirror(grid_, options.lift_axis) : std::nullopt),
      root_status_(grid_.root_count()),
      kept_(grid_.level_count(), Wanted(root_status_.size())) {
  for (int root = 0; root < root_status_.size(); ++root) {
    for (const Index at : grid_.blocks[root].cells) {
      root_status_[root].push_back(uncovered_status(hierarchy, overset, {root, 0, at}));
    }
  }
  if (conservative_ && options.whole_columns) columns_.emplace(hierarchy);
  keep_what_pays(overset, indicator);
}

// Siblings that are refined themselves stay, so that a place loses at most one level in a cycle.
void PatchPlanner::keep_what_pays(const mesh::Overset& overset, const mesh::Field& indicator) {
  const int dim = grid_.dim;
  for (int b = int(root_status_.size()); b < grid_.blocks.size(); ++b) {
    const Patch& patch = hierarchy_.place(b);
    for (const Index parent : coarsened(patch.box, dim)) {
      bool pays = !conservative_;
      double sum = 0;
      for (int n = 0; n < 1 << dim; ++n) {
        const mesh::CellRef child{b, refined(parent, dim) + mesh::corner(n) - patch.box.lo};
        pays |= overset.status[child] != Status::compute;
        sum += std::abs(indicator[child]);
      }
      if (pays || coarsening_penalty * sum >= options_.drop_below * threshold_) {
        want(kept_[patch.level - 1], {patch.root, patch.level - 1, parent}, 1, slack_ / kept_slack_ratio);
      }
    }
  }
}

std::vector<Patch> PatchPlanner::plan(std::span<const RankedCell> flagged) const {
  const int dim = grid_.dim;
  std::vector<Wanted> wanted = kept_;
  std::vector<Wanted> published(conservative_ ? 0 : wanted.size(), Wanted(root_status_.size()));
  for (const auto& [ref, value, axis] : flagged) {
    const LevelCell cell = hierarchy_.level_cell(ref);
    if (conservative_) {
      want(wanted[cell.level], cell, 1, slack_);
      if (has_fringes_) want_fringe_near(wanted[cell.level], cell);
    } else {
      want(published[cell.level], cell, quantised(value, threshold_), 0);
    }
  }

  // An interpolated patch's donors must lie clear of its parent's own fringe.
  const int buffer = conservative_ ? 1 : options_.rim + fringe_layers;
  std::vector<Patch> patches;
  for (int level = int(wanted.size()) - 1; level >= 0; --level) {
    if (!conservative_) {
      for (const Patch& cells : group(published[level], level, WhiteSpace::unlimited)) {
        for (const Patch& part : resolve_box(grid_, with_rim(cells))) want(wanted[level], part, 0);
      }
    }
    for (const Patch& cells : group_in_columns(std::move(wanted[level]), level)) {
      patches.push_back({cells.root, level + 1, refined(cells.box, dim)});
      if (level == 0) continue;
      for (const Patch& part : resolve_box(grid_, {cells.root, level, grown(cells.box, dim, buffer)})) {
        want(wanted[level - 1], {part.root, level - 1, coarsened(part.box, dim)}, slack_ / kept_slack_ratio);
      }
    }
  }
  sort_patches(patches);
  return patches;
}

std::int64_t PatchPlanner::compute_cells(std::span<const Patch> patches) const {
  std::int64_t count = 0;
  for (const auto& statuses : root_status_) count += std::ranges::count(statuses, Status::compute);
  for (const Patch& patch : patches) {
    for (const Index parent : coarsened(patch.box, grid_.dim)) {
      if (root_status({patch.root, patch.level - 1, parent}) == Status::compute)
        count += (1 << grid_.dim) - 1;
    }
  }
  return count;
}

// With a mirror, only one half of the grid is grouped, and a cell of the other half is wanted by its image.
void PatchPlanner::want(Wanted& wanted, const LevelCell& cell, int weight, int slack) const {
  if (mirror_ && !half_of(cell.root, cell.level).contains(cell.at)) {
    const auto& [root, transform] = (*mirror_)[cell.root];
    wanted[root].push_back({transform.cell(cell.at, cell.level), weight, slack});
  } else {
    wanted[cell.root].push_back({cell.at, weight, slack});
  }
}

void PatchPlanner::want(Wanted& wanted, const Patch& cells, int slack) const {
  for (const Index at : cells.box) want(wanted, {cells.root, cells.level, at}, 1, slack);
}

void PatchPlanner::want_fringe_near(Wanted& wanted, const LevelCell& cell) const {
  const Box near = grown(single(cell.at), grid_.dim, fringe_layers);
  for (const Patch& part : resolve_box(grid_, {cell.root, cell.level, near})) {
    for (const Index at : part.box) {
      const LevelCell other{part.root, part.level, at};
      if (root_status(other) == Status::interpolated) want(wanted, other, 1, slack_);
    }
  }
}

// The result's boxes are cells of `level` itself.
std::vector<Patch> PatchPlanner::group(const Wanted& wanted, int level, WhiteSpace white_space) const {
  std::vector<std::vector<Box>> boxes(wanted.size());
  for (int root = 0; root < wanted.size(); ++root) {
    const Box half = half_of(root, level);
    for (const Box& box : group_greedily(wanted[root], half, grid_.dim, white_space)) {
      boxes[root].push_back(box);
      if (!mirror_) continue;
      const auto& [other, transform] = (*mirror_)[root];
      Box image = transform.cells(box, level);
      // With an odd cell count, the middle layer is its own image.
      for (int a = 0; a < grid_.dim && other == root; ++a) {
        if (transform.sign[a] < 0) image.lo[a] = std::max(image.lo[a], half.hi[a]);
      }
      if (!image.empty()) boxes[other].push_back(image);
    }
  }
  std::vector<Patch> all;
  for (int root = 0; root < wanted.size(); ++root) {
    for (const Box& box : merged(std::move(boxes[root]), grid_.dim)) all.push_back({root, level, box});
  }
  return all;
}

// White space can cut a column too. It is then completed, and the boxes are laid again without any.
std::vector<Patch> PatchPlanner::group_in_columns(Wanted wanted, int level) const {
  if (!columns_) return group(wanted, level, WhiteSpace::rationed);
  complete_columns(wanted, level);
  std::vector<Patch> boxes = group(wanted, level, WhiteSpace::rationed);
  Wanted covered(wanted.size());
  for (const Patch& cells : boxes) want(covered, cells, 0);
  return complete_columns(covered, level) ? group(covered, level, WhiteSpace::rationed) : boxes;
}

// Returns whether it added a cell. The new ones bring the slack of the cell that asked for them.
bool PatchPlanner::complete_columns(Wanted& wanted, int level) const {
  std::unordered_set<LevelCell, LevelCell::Hash> given, walked;
  for (int root = 0; root < wanted.size(); ++root) {
    for (const Flag& flag : wanted[root]) given.insert({root, level, flag.at});
  }
  Wanted added(wanted.size());
  for (int root = 0; root < wanted.size(); ++root) {
    for (const Flag& flag : wanted[root]) {
      if (walked.contains({root, level, flag.at})) continue;
      for (const LevelCell& cell : columns_->column_of({root, level, flag.at})) {
        if (walked.insert(cell).second && !given.contains(cell)) want(added, cell, 1, flag.slack);
      }
    }
  }
  for (int root = 0; root < wanted.size(); ++root)
    wanted[root].insert(wanted[root].end(), added[root].begin(), added[root].end());
  return walked.size() > given.size();
}

Patch PatchPlanner::with_rim(Patch cells) const {
  const Box bounds = refined(grid_.blocks[cells.root].cells, grid_.dim, cells.level);
  cells.box = grown(cells.box, grid_.dim, options_.rim);
  for (int a = 0; a < grid_.dim; ++a) {
    const int least = std::min(2 * options_.rim + 2, bounds.extent(a));
    while (intersection(cells.box, bounds).extent(a) < least) {
      if (cells.box.lo[a] > 0) --cells.box.lo[a];
      if (cells.box.hi[a] < bounds.hi[a]) ++cells.box.hi[a];
    }
  }
  return cells;
}

// The cells of a root that are grouped: all of them, unless there is a mirror.
Box PatchPlanner::half_of(int root, int level) const {
  Box cells = refined(grid_.blocks[root].cells, grid_.dim, level);
  if (!mirror_) return cells;
  const auto& [other, transform] = (*mirror_)[root];
  if (other != root) return other > root ? cells : Box{};
  for (int a = 0; a < grid_.dim; ++a) {
    if (transform.sign[a] < 0) cells.hi[a] = (cells.hi[a] + 1) / 2;
  }
  return cells;
}

Status PatchPlanner::root_status(const LevelCell& cell) const {
  const Index ancestor = coarsened(cell.at, grid_.dim, cell.level);
  return root_status_[cell.root][grid_.blocks[cell.root].cells.offset(ancestor)];
}

}  // namespace inlay::adapt
