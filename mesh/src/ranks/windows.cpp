#include <inlay/mesh/ranks/windows.hpp>

#include <numeric>
#include <utility>

#include <inlay/mesh/connected_boxes.hpp>
#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/donor_range.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::mesh {
namespace {

/// For each root, its boxes within `layers` cells of `roots`, across connections too.
std::vector<std::vector<Box>> boxes_around(const Grid& grid, std::span<const BlockBox> roots, int layers) {
  std::vector<std::vector<Box>> boxes(grid.root_count());
  for (const auto& [root, cells] : roots) {
    for (const Patch& part : resolve_box(grid, {root, 0, grown(cells, grid.dim, layers)}))
      boxes[part.root].push_back(part.box);
  }
  return boxes;
}

/// Adds the root cells that may give donors to the fringes that `roots` read.
void add_donors(const Grid& grid, const Overset& overset, std::vector<BlockBox>& roots) {
  constexpr int fringe_layers = 2;
  const Window read = roots_around(grid, roots, fringe_layers);
  struct Question {
    CellRef cell;
  };
  std::vector<Question> pairs;  // Of a receiver and its donor.
  for (const Receiver& receiver : overset.receivers) {
    if (read[receiver.cell.block].contains(receiver.cell.at))
      pairs.insert(pairs.end(), {{receiver.cell}, {heaviest_donor(receiver, grid.dim)}});
  }
  const auto edges = ask_owners(holders_of(grid), std::span(std::as_const(pairs)),
                                [&](const Question& question) { return mean_edges(grid, question.cell); });
  for (std::size_t n = 0; n < pairs.size(); n += 2) {
    const auto& [root, at] = pairs[n + 1].cell;
    const Index range = donor_range(grid.dim, edges[n], edges[n + 1], grid.blocks[root].cells.hi);
    roots.push_back({root, {at - range, at + range + Index(1, 1, 1)}});
  }
}

}  // namespace

Window held_window(const Grid& grid) {
  Window window;
  for (const Block& block : grid.blocks) window.push_back(held_cells(block, grid.dim));
  return window;
}

Window root_window(const Grid& grid) {
  Window window;
  for (const Block& block : grid.blocks) window.push_back(block.patch ? Box{} : block.cells);
  return window;
}

Window roots_around(const Grid& grid, std::span<const BlockBox> roots, int layers) {
  Window window;
  for (const std::vector<Box>& boxes : boxes_around(grid, roots, layers))
    window.push_back(std::accumulate(boxes.begin(), boxes.end(), Box{}, hull));
  return window;
}

Window window_over(const Grid& grid, std::span<const BlockBox> roots, int layers) {
  const std::vector<std::vector<Box>> parts = boxes_around(grid, roots, layers);
  Window window(grid.blocks.size());
  for (int b = 0; b < window.size(); ++b) {
    const Patch place = grid.place(b);
    const Index levels = place.levels(grid.dim);
    const Box cells = place.cells();
    for (const Box& part : parts[place.root]) {
      const Box over = intersection(refined_by(part, levels), cells);
      if (!over.empty()) window[b] = hull(window[b], moved(over, Index() - cells.lo));
    }
  }
  return window;
}

Window window_around(const Grid& grid, const Overset& overset, std::span<const BlockBox> cells) {
  if (grid.coupling != Coupling::conservative) return whole_window(grid);
  std::vector<BlockBox> roots;
  for (const auto& [block, box] : cells) {
    if (box.empty()) continue;
    const Patch place = grid.place(block);
    roots.push_back({place.root, coarsened_by(moved(box, place.cells().lo), place.levels(grid.dim))});
  }
  if (!overset.receivers.empty()) add_donors(grid, overset, roots);
  return window_over(grid, roots, flux_reach);
}

void nest_statuses(const Grid& grid, PerCell<Status>& status) {
  const int roots = grid.root_count();
  if (roots == grid.blocks.size()) return;
  const Hierarchy hierarchy(grid);
  for (int b = roots; b < grid.blocks.size(); ++b) {
    if (status.boxes[b].empty()) continue;
    const Patch parents = grid.place(b).parents(grid.dim);
    const Index halved = corner(grid.place(b).halved_axes(grid.dim)), origin = grid.place(b).cells().lo;
    const Box held = coarsened_by(moved(status.boxes[b], origin), halved);
    for (const int below : parents.level == 0 ? std::vector{parents.root} : hierarchy.overlapping(parents)) {
      const Box all_below = hierarchy.place(below).cells(),
                covered = intersection(held, moved(status.boxes[below], all_below.lo));
      for (const Index at : refined_by(covered, halved))
        status[{b, at - origin}] = status[{below, coarsened_by(at, halved) - all_below.lo}];
      for (const Index at : moved(covered, Index() - all_below.lo)) {
        if (Status& parent = status[{below, at}]; parent == Status::compute) parent = Status::blanked;
      }
    }
  }
}

}  // namespace inlay::mesh
