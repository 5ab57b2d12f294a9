#include "estimate/rough_places.hpp"

#include <set>
#include <span>

#include <inlay/adapt/flagging.hpp>

namespace inlay::adapt {
namespace {

using Cells = std::vector<mesh::CellRef>;

// The places hold this share of the cells, and on a small grid enough for a few of them.
constexpr double share = 0.03, fewest_cells = 500;
// Layers of cells round a peak, and those beyond them that read their states.
constexpr int reach = 6, rim = 3;
// One rank solves a place, so a larger one is cut into pieces.
constexpr int largest_place = 4096;

/// The compute cells that share a face with `cell`. Of a finer neighbour, its siblings count too.
Cells neighbours(const mesh::Composite& composite, const mesh::CellRef& cell) {
  const mesh::Hierarchy& hierarchy = composite.hierarchy();
  const int dim = composite.dim();
  Cells found;
  for (int side = 0; side < 2 * dim; ++side) {
    const auto next = hierarchy.resolve(hierarchy.level_cell(cell).moved(side / 2, side % 2 == 0 ? -1 : 1));
    if (!next) continue;
    const mesh::Role role = composite.role(*next);
    if (role == mesh::Role::compute) found.push_back(*hierarchy.find(*next));
    if (role != mesh::Role::unrefined && role != mesh::Role::covered) continue;
    hierarchy.for_each_leaf(*next, {}, [&](const mesh::CellRef& leaf) { found.push_back(leaf); });
  }
  return found;
}

/// `cells`, then those around them for which `admit(cell)` holds, layer by layer.
template <class Admit>
Cells spread(const mesh::Composite& composite, Cells cells, int layers, const Admit& admit) {
  std::set<mesh::CellRef> seen(cells.begin(), cells.end());
  for (std::size_t next = 0; layers > 0 && next < cells.size(); --layers) {
    for (const std::size_t end = cells.size(); next < end; ++next) {
      for (const mesh::CellRef& cell : neighbours(composite, cells[next])) {
        if (seen.insert(cell).second && admit(cell)) cells.push_back(cell);
      }
    }
  }
  return cells;
}

bool on_wall(const mesh::Grid& grid, const mesh::CellRef& cell) {
  return std::ranges::any_of(grid.blocks[cell.block].boundaries, [&](const mesh::Boundary& boundary) {
    return is_wall(boundary.kind) && boundary.cells.contains(cell.at);
  });
}

/// Falls as the value rises, in steps that solver noise seldom crosses.
double rank_of(const RankedCell& peak) { return -std::floor(1000 * std::log(peak.value)); }

}  // namespace

std::vector<RoughPlace> find_rough_places(const mesh::Composite& composite, const mesh::Overset& overset,
                                          const mesh::Field& remainder) {
  const auto any = [](const mesh::CellRef&) { return true; };
  const auto budget =
      std::int64_t(std::max(share * double(overset.count(mesh::Status::compute)), fewest_cells));
  const Ranking ranking(composite.grid(), overset, remainder, composite.grid().level_count(), budget);
  std::vector<RankedCell> peaks = ranking.first(ranking.cut_near(budget));
  std::ranges::sort(peaks, {}, [](const RankedCell& peak) { return std::pair(rank_of(peak), peak.cell); });
  std::set<mesh::CellRef> chosen;
  std::size_t used = 0;
  for (; used < peaks.size(); ++used) {
    if (std::ssize(chosen) >= budget && rank_of(peaks[used]) > rank_of(peaks[used - 1])) break;
    for (const mesh::CellRef& cell : spread(composite, {peaks[used].cell}, reach, any)) chosen.insert(cell);
  }
  std::vector<RoughPlace> places;
  for (const RankedCell& peak : std::span(peaks).first(used)) {
    if (chosen.erase(peak.cell) == 0) continue;
    int size = 1;
    const Cells inner = spread(composite, {peak.cell}, largest_place, [&](const mesh::CellRef& cell) {
      const bool joins = size < largest_place && chosen.erase(cell) > 0;
      size += int(joins);
      return joins;
    });
    const auto walled = [&](const mesh::CellRef& cell) { return on_wall(composite.grid(), cell); };
    places.push_back({spread(composite, inner, rim, any), size, std::ranges::any_of(inner, walled)});
  }
  return places;
}

}  // namespace inlay::adapt
