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

bool any(const mesh::CellRef&) { return true; }

/// About `count` cells of all ranks, by falling remainder.
std::vector<RankedCell> highest(const mesh::Partition& partition, std::span<const double> remainders,
                                std::int64_t count) {
  std::vector<RankedCell> own;
  for (std::size_t n = 0; n < remainders.size(); ++n) {
    if (remainders[n] > 0) own.push_back({partition.cells()[n], remainders[n]});
  }
  const Ranking ranking(partition.comm(), std::move(own));
  const std::span first = ranking.first(ranking.cut_near(count));
  std::vector<RankedCell> peaks = partition.comm().all_gather(std::vector(first.begin(), first.end()));
  std::ranges::sort(peaks, {}, [](const RankedCell& peak) { return std::pair(rank_of(peak), peak.cell); });
  return peaks;
}

/// The cells near as many of the `peaks` as fill the `budget`. Drops the other peaks.
std::set<mesh::CellRef> cells_near(const mesh::Comm& comm, const mesh::Composite& composite,
                                   std::vector<RankedCell>& peaks, std::int64_t budget) {
  struct Reached {
    std::size_t peak = 0;
    mesh::CellRef cell;
  };
  const std::size_t batch = std::min(4 * std::size_t(comm.size()), std::size_t{256});
  std::set<mesh::CellRef> chosen;
  std::vector<Reached> reached;  // From the peaks of one batch.
  for (std::size_t used = 0; used < peaks.size(); ++used) {
    if (std::ssize(chosen) >= budget && rank_of(peaks[used]) > rank_of(peaks[used - 1])) {
      peaks.resize(used);
      break;
    }
    if (used % batch == 0) {
      reached.clear();
      for (std::size_t n = used + comm.rank(); n < std::min(used + batch, peaks.size()); n += comm.size()) {
        for (const mesh::CellRef& cell : spread(composite, {peaks[n].cell}, reach, any)) {
          if (!chosen.contains(cell)) reached.push_back({n, cell});
        }
      }
      reached = comm.all_gather(std::move(reached));
      std::ranges::sort(reached, {}, &Reached::peak);
    }
    for (const Reached& one : std::ranges::equal_range(reached, used, {}, &Reached::peak))
      chosen.insert(one.cell);
  }
  return chosen;
}

}  // namespace

std::vector<RoughPlace> find_rough_places(const mesh::Partition& partition, const mesh::Composite& composite,
                                          std::span<const double> remainders) {
  const auto budget = std::int64_t(
      std::max(share * double(partition.comm().sum(std::int64_t(remainders.size()))), fewest_cells));
  std::vector<RankedCell> peaks = highest(partition, remainders, budget);
  std::set<mesh::CellRef> chosen = cells_near(partition.comm(), composite, peaks, budget);
  std::vector<RoughPlace> places;
  for (const RankedCell& peak : peaks) {
    if (chosen.erase(peak.cell) == 0) continue;
    int size = 1;
    const Cells inner = spread(composite, {peak.cell}, largest_place, [&](const mesh::CellRef& cell) {
      const bool joins = size < largest_place && chosen.erase(cell) > 0;
      size += int(joins);
      return joins;
    });
    const auto walled = [&](const mesh::CellRef& cell) { return on_wall(composite.grid(), cell); };
    places.push_back({inner, std::ranges::any_of(inner, walled)});
  }
  return places;
}

Cells with_rim(const mesh::Composite& composite, const RoughPlace& place) {
  return spread(composite, place.cells, rim, any);
}

}  // namespace inlay::adapt
