#include <inlay/mesh/ranks/division.hpp>

#include <map>
#include <numeric>
#include <utility>

#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/support/merged_boxes.hpp>

#include "ranks/division_items.hpp"

namespace inlay::mesh {
namespace {

/// Halves every run of parts at once. A cut takes whole roots, then one side of the plane through the next
/// root that meets the fewest cells, then rows of that plane, and then cells of a row.
class Bisection {
 public:
  /// `runs` has the number of parts in each run, by its first.
  Bisection(const Comm& comm, const Grid& grid, std::span<Item> items, const std::map<int, int>& runs)
      : comm_(comm), grid_(grid), items_(items), cuts_(runs.rbegin()->first + 1) {
    for (const auto& [first, parts] : runs) cuts_[first].parts = parts;
  }

  /// Moves the items beyond each cut to the first part of their run's second half.
  void run() {
    choose_roots();
    choose_axes();
    for (int digit = 0; digit < 3; ++digit) choose_index(digit);
    for (Item& item : items_) {
      const Cut& cut = cuts_[item.part];
      if (cut.parts > 1 && (cut.takes_last ? cut.key(item) > cut.at : cut.key(item) >= cut.at))
        item.part += cut.parts / 2;
    }
  }

 private:
  using Key = std::array<int, 4>;  // A root, and the indices along a cut's axes.
  struct Cut {
    int parts = 0;
    Index axes{0, 1, 2};
    Key at{};
    double lacking = 0;  // Cells, after those before the part of `at` that is known.
    bool takes_last = false;

    Key key(const Item& item) const {
      const auto& [root, index] = item.place;
      return {root, index[axes[0]], index[axes[1]], index[axes[2]]};
    }
  };

  /// For each cut, the sums of `weight(item)` in `size(cut)` bins, over the items of all ranks that have the
  /// first `known` entries of its key.
  template <class Size, class Bin, class Weight>
  std::vector<std::vector<double>> histograms(int known, const Size& size, const Bin& bin,
                                              const Weight& weight) const {
    std::vector<std::ptrdiff_t> starts{0};
    for (const Cut& cut : cuts_) starts.push_back(starts.back() + (cut.parts > 1 ? size(cut) : 0));
    std::vector<double> sums(starts.back());
    for (const Item& item : items_) {
      const Cut& cut = cuts_[item.part];
      const Key key = cut.key(item);
      if (cut.parts > 1 && std::equal(key.begin(), key.begin() + known, cut.at.begin()))
        sums[starts[item.part] + bin(key)] += weight(item);
    }
    comm_.sum(sums);
    std::vector<std::vector<double>> all;
    for (std::size_t n = 0; n < cuts_.size(); ++n)
      all.emplace_back(sums.begin() + starts[n], sums.begin() + starts[n + 1]);
    return all;
  }

  /// The bin in which the cells that are `lacking` run out. Takes those before it off them.
  static int fill(const std::vector<double>& bins, double& lacking) {
    int bin = 0;
    while (bin + 1 < std::ssize(bins) && bins[bin] <= lacking) lacking -= bins[bin++];
    return bin;
  }

  int extent(const Cut& cut, int axis) const { return grid_.blocks[cut.at[0]].cells.extent(axis); }

  void choose_roots() {
    const int roots = grid_.root_count();
    const auto cells = histograms(
        0, [&](const Cut&) { return roots; }, [](const Key& key) { return key[0]; },
        std::mem_fn(&Item::load));
    for (int n = 0; Cut & cut : cuts_) {
      const int low_parts = cut.parts / 2;
      cut.lacking =
          std::floor(std::reduce(cells[n].begin(), cells[n].end()) * low_parts / std::max(cut.parts, 1));
      cut.at[0] = fill(cells[n++], cut.lacking);
    }
  }

  void choose_axes() {
    std::vector<std::pair<double, int>> best(cuts_.size(), {HUGE_VAL, 0});
    for (int axis = 0; axis < grid_.dim; ++axis) {
      const auto size = [&](const Cut& cut) { return extent(cut, axis); };
      const auto plane = [&](const Key& key) { return key[1 + axis]; };
      const auto cells = histograms(1, size, plane, std::mem_fn(&Item::load));
      const auto met = histograms(1, size, plane, [&](const Item& item) { return item.cut[axis]; });
      for (std::size_t n = 0; n < cuts_.size(); ++n) {
        double lacking = cuts_[n].lacking;
        if (cuts_[n].parts > 1) best[n] = std::min(best[n], {met[n][fill(cells[n], lacking)], axis});
      }
    }
    for (int n = 0; const auto& [met, axis] : best)
      cuts_[n++].axes = {axis, axis == 2 ? 1 : 2, axis == 0 ? 1 : 0};
  }

  void choose_index(int digit) {
    const auto cells = histograms(
        1 + digit, [&](const Cut& cut) { return extent(cut, cut.axes[digit]); },
        [&](const Key& key) { return key[1 + digit]; }, std::mem_fn(&Item::load));
    for (std::size_t n = 0; n < cuts_.size(); ++n) {
      Cut& cut = cuts_[n];
      if (cut.parts < 2) continue;
      cut.at[1 + digit] = fill(cells[n], cut.lacking);
      cut.takes_last = cut.lacking > cells[n][cut.at[1 + digit]] / 2;
    }
  }

  const Comm& comm_;
  const Grid& grid_;
  std::span<Item> items_;
  std::vector<Cut> cuts_;  // By the first part of their run.
};

void bisect(const Comm& comm, const Grid& grid, std::span<Item> items, int parts) {
  for (Item& item : items) item.part = 0;
  for (std::map<int, int> runs{{0, parts}}; std::ssize(runs) < parts;) {
    Bisection(comm, grid, items, runs).run();
    for (const auto& [first, count] : std::map(runs)) {
      if (count == 1) continue;
      runs[first] = count / 2;
      runs[first + count / 2] = count - count / 2;
    }
  }
}

/// Bisects again with the cost of each part's halo spread over its items, and keeps the division whose
/// dearest part is the cheapest. Some parts have twice the halo of others.
void even_out_halos(const Territory& holders, const Grid& grid, std::vector<Item>& items, int parts) {
  constexpr int attempts = 3;
  constexpr double load_unit = 1.0 / 64;  // Keeps the sums exact.
  const Hierarchy hierarchy(grid);
  std::vector<Item> trial = items;
  double least = HUGE_VAL;
  for (int attempt = 0;; ++attempt) {
    std::vector<double> own(parts), whole = halo_costs(holders, hierarchy, trial, parts);
    for (const Item& item : trial) own[item.part] += item.cost;
    holders.comm().sum(own);
    std::ranges::transform(own, whole, whole.begin(), std::plus());
    if (std::ranges::max(whole) < least) least = std::ranges::max(whole), items = trial;
    if (attempt == attempts) return;
    for (Item& item : trial) {
      const double factor = whole[item.part] / std::max(own[item.part], 1.0);
      item.load = item.cost * std::round(factor / load_unit) * load_unit;
    }
    bisect(holders.comm(), grid, trial, parts);
  }
}

/// One rank joins the rows of each part, so that its boxes do not depend on who held them.
std::vector<Tile> tiles_of(const Comm& comm, int dim, std::span<const Item> items) {
  std::vector<std::vector<Tile>> rows(comm.size());
  for (const Item& item : items) {
    std::vector<Tile>& some = rows[item.part % comm.size()];
    const auto& [root, at] = item.cell;
    const auto goes_on = [&](const Tile& row) {
      return row.rank == item.part && row.block == item.cell.block &&
             item.cell.at == shifted(row.cells.lo, 0, row.cells.extent(0));
    };
    !some.empty() && goes_on(some.back()) ? void(++some.back().cells.hi[0])
                                          : some.push_back({root, single(at), item.part});
  }
  std::map<std::pair<int, int>, std::vector<Box>> boxes;
  for (const auto& some : comm.all_to_all(std::move(rows))) {
    for (const Tile& row : some) boxes[{row.rank, row.block}].push_back(row.cells);
  }
  std::vector<Tile> tiles;
  for (auto& [key, some] : boxes) {
    for (const Box& cells : merged(std::move(some), dim)) tiles.push_back({key.second, cells, key.first});
  }
  tiles = comm.all_gather(std::move(tiles));
  std::ranges::stable_sort(tiles, {}, &Tile::rank);
  return tiles;
}

}  // namespace

std::vector<Tile> divide_roots(const Grid& grid, const Overset& overset, int parts, Balance balance) {
  if (parts == 1) {
    std::vector<Tile> tiles;
    for (int root = 0, roots = grid.root_count(); root < roots; ++root)
      tiles.push_back({root, grid.blocks[root].cells});
    return tiles;
  }
  const Territory holders = holders_of(grid);
  std::vector<Item> items = own_items(holders, grid, overset);
  if (balance == Balance::cost) add_patch_sides(holders, grid, items);
  bisect(holders.comm(), grid, items, parts);
  if (balance == Balance::cost && parts > 2) even_out_halos(holders, grid, items, parts);
  return tiles_of(holders.comm(), grid.dim, items);
}

}  // namespace inlay::mesh
