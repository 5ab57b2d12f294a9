#include <inlay/mesh/ranks/division.hpp>

#include <utility>

#include <inlay/mesh/ranks/windows.hpp>
#include <inlay/mesh/support/merged_boxes.hpp>
#include <inlay/mesh/thin_columns.hpp>

namespace inlay::mesh {
namespace {

/// The compute cells in some part of the grid.
struct Load {
  std::int64_t cells = 0;
  std::array<float, 3> cut{};  // How many of them a cut across each axis meets, on average.

  void add(const Load& other) {
    cells += other.cells;
    for (int a = 0; a < 3; ++a) cut[a] += other.cut[a];
  }
};

/// Root cells that stay together, at the place of the first.
struct Bundle {
  CellRef place;
  Load load;
  std::int64_t first = 0, count = 0;  // Among the members of all.
};

PerCell<Load> root_loads(const Grid& grid, const Overset& overset) {
  PerCell<Load> loads = field_on<Load>(root_window(grid));
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch place = grid.place(b);
    const Index levels = place.levels(grid.dim);
    Load one{1};
    for (int a = 0; a < 3; ++a) one.cut[a] = std::ldexp(1.0F, -levels[a]);
    for (const Status* status = overset.status.blocks[b].data(); const Index at : place.cells()) {
      if (*status++ == Status::compute) loads[{place.root, coarsened_by(at, levels)}].add(one);
    }
  }
  return loads;
}

class Bisection {
 public:
  Bisection(const Comm& comm, const Grid& grid, const Overset& overset) : comm_(comm), grid_(grid) {
    const PerCell<Load> loads = root_loads(grid, overset);
    PerCell<char> bundled = field_on<char>(loads.boxes);
    const Hierarchy hierarchy(grid);
    const ThinColumns columns(hierarchy);
    for (int root = 0; root < loads.boxes.size(); ++root) {
      for (const Index at : loads.boxes[root]) {
        if (bundled[{root, at}] != 0) continue;
        Bundle& bundle = bundles_.emplace_back(Bundle{{root, at}, {}, std::ssize(members_)});
        for (const LevelCell& member : columns.column_of({root, 0, at})) {
          const CellRef cell{member.root, member.at};
          if (std::exchange(bundled[cell], 1) != 0) continue;
          members_.push_back(cell);
          bundle.load.add(loads[cell]);
          ++bundle.count;
        }
      }
    }
  }

  /// Of the parts that fall to this rank, when they are dealt in turn.
  std::vector<Tile> own_tiles(int parts) {
    std::vector<Tile> tiles;
    bisect(bundles_, 0, parts, tiles);
    return tiles;
  }

 private:
  void bisect(std::span<Bundle> bundles, int first_part, int parts, std::vector<Tile>& tiles) const {
    const int to_own_part = (comm_.rank() - first_part % comm_.size() + comm_.size()) % comm_.size();
    if (bundles.empty() || to_own_part >= parts) return;
    if (parts == 1) return add_tiles(bundles, first_part, tiles);
    std::int64_t total = 0;
    for (const Bundle& bundle : bundles) total += bundle.load.cells;
    const int low_parts = parts / 2;
    const std::size_t cut = move_to_front(bundles, total * low_parts / parts);
    bisect(bundles.first(cut), first_part, low_parts, tiles);
    bisect(bundles.subspan(cut), first_part + low_parts, parts - low_parts, tiles);
  }

  /// Brings about `wanted` cells to the front: whole roots, and one side of the plane through the next root
  /// that meets the fewest cells. Returns the number of their bundles.
  std::size_t move_to_front(std::span<Bundle> bundles, std::int64_t wanted) const {
    std::size_t middle = 0;
    for (std::int64_t sum = 0; middle + 1 < bundles.size() && (sum += bundles[middle].load.cells) <= wanted;)
      ++middle;
    const int root = bundles[middle].place.block;
    const std::span within =
        std::ranges::equal_range(bundles, root, {}, [](auto& b) { return b.place.block; });
    for (const Bundle& bundle : std::span(bundles.begin(), within.begin())) wanted -= bundle.load.cells;

    struct Plane {
      float cut = HUGE_VALF;
      int axis = 0, index = 0;
      std::int64_t lacking = 0;  // After the planes before it.
    } best;
    for (int axis = 0; axis < grid_.dim; ++axis) {
      std::vector<Load> planes(grid_.blocks[root].cells.extent(axis));
      for (const Bundle& bundle : within) planes[bundle.place.at[axis]].add(bundle.load);
      Plane plane{0, axis, 0, wanted};
      while (plane.index + 1 < planes.size() && planes[plane.index].cells <= plane.lacking)
        plane.lacking -= planes[plane.index++].cells;
      plane.cut = planes[plane.index].cut[axis];
      if (plane.cut < best.cut) best = plane;
    }
    std::vector<Bundle> behind;
    auto front = within.begin();
    for (const Bundle& bundle : within) {
      const int index = bundle.place.at[best.axis];
      const bool fills = index == best.index && best.lacking > bundle.load.cells / 2;
      if (fills) best.lacking -= bundle.load.cells;
      (index < best.index || fills ? *front++ : behind.emplace_back()) = bundle;
    }
    std::ranges::copy(behind, front);
    return front - bundles.begin();
  }

  void add_tiles(std::span<const Bundle> bundles, int part, std::vector<Tile>& tiles) const {
    std::vector<std::vector<Box>> boxes(grid_.root_count());
    for (const Bundle& bundle : bundles) {
      for (const auto& [root, at] : std::span(members_).subspan(bundle.first, bundle.count))
        boxes[root].push_back(single(at));
    }
    for (int root = 0; root < boxes.size(); ++root) {
      for (const Box& cells : merged(std::move(boxes[root]), grid_.dim)) tiles.push_back({root, cells, part});
    }
  }

  const Comm& comm_;
  const Grid& grid_;
  std::vector<Bundle> bundles_;  // By root.
  std::vector<CellRef> members_;
};

}  // namespace

std::vector<Tile> divide_roots(const Comm& comm, const Grid& grid, const Overset& overset, int parts) {
  std::vector<Tile> tiles;
  if (parts == 1) {
    for (int root = 0; root < grid.root_count(); ++root) tiles.push_back({root, grid.blocks[root].cells});
    return tiles;
  }
  tiles = comm.all_gather(Bisection(comm, grid, overset).own_tiles(parts));
  std::ranges::stable_sort(tiles, {}, &Tile::rank);
  return tiles;
}

Territory divide_work(const Comm& comm, const Grid& grid, const Overset& overset, Keeping keeping) {
  Territory territory(comm, grid, divide_roots(comm, grid, overset, comm.size()));
  territory.widen(keeping == Keeping::everything ? whole_window(grid)
                                                 : window_around(grid, overset, territory.own_roots()));
  return territory;
}

}  // namespace inlay::mesh
