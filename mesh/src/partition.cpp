#include <inlay/mesh/partition.hpp>

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>

#include <inlay/mesh/thin_columns.hpp>

namespace inlay::mesh {
namespace {

struct Located {
  int root = 0;
  std::array<float, 3> centre{};  // In root cells.
  std::array<float, 3> width{};
  CellRef cell;
  int order = 0, rank = 0;
  int leader = 0;  // The order of the cell whose rank it shares.
};

/// The side of a root with the most wall on it, or else the last.
Face wall_side(const Block& root, int dim) {
  Face side{dim - 1, true};
  std::int64_t most = 0;
  for (const Boundary& boundary : root.boundaries) {
    if (is_wall(boundary.kind) && boundary.cells.size() > most)
      std::tie(side, most) = std::pair(boundary.face, boundary.cells.size());
  }
  return side;
}

/// The compute cells, with the axis that runs to the wall as the slowest.
std::vector<Located> sweep_order(const Composite& composite) {
  const Grid& grid = composite.grid();
  std::vector<Located> located;
  std::vector<Face> sides;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch place = grid.place(b);
    if (place.level == 0) sides.push_back(wall_side(grid.blocks[b], grid.dim));
    const Face side = sides[place.root];
    const Index levels = place.levels(grid.dim), first = place.cells().lo;
    for (const Index at : grid.blocks[b].cells) {
      if (composite.status({b, at}) != Status::compute) continue;
      Located cell{place.root, {}, {}, {b, at}};
      for (int n = 0; n < grid.dim; ++n) {
        const int axis = (side.axis + n) % grid.dim;
        cell.width[n] = 1 / float(1 << levels[axis]);
        cell.centre[n] =
            float(n == 0 ? side.sign() : 1) * (float(first[axis] + at[axis]) + 0.5F) * cell.width[n];
      }
      located.push_back(cell);
    }
  }
  std::ranges::sort(located, {},
                    [](const Located& cell) { return std::tie(cell.root, cell.centre, cell.cell); });
  for (int n = 0; n < located.size(); ++n) located[n].order = located[n].leader = n;
  return located;
}

/// Moves all cells of a column of thin ones to the place of one of them, so that no cut runs between them.
void bind_columns(const Composite& composite, std::vector<Located>& located) {
  PerCell<int> orders(composite.grid(), 1, -1);
  for (const Located& cell : located) orders[cell.cell] = cell.order;
  ThinColumns(composite.hierarchy()).for_each([&](const std::vector<ThinColumns::Member>& column) {
    const Located* leader = nullptr;
    for (const auto& [member, axis] : column) {
      if (orders[member] < 0) continue;
      Located& cell = located[orders[member]];
      if (leader == nullptr) leader = &cell;
      std::tie(cell.root, cell.centre, cell.leader) = std::tie(leader->root, leader->centre, leader->order);
    }
  });
}

void bisect(std::span<Located> cells, int dim, int first_rank, int ranks) {
  if (ranks == 1 || cells.empty()) {
    for (Located& cell : cells) cell.rank = first_rank;
    return;
  }
  const int low_ranks = ranks / 2;
  const std::size_t middle = cells.size() * low_ranks / ranks;
  const auto split = [&](int axis) {
    std::nth_element(
        cells.begin(), cells.begin() + middle, cells.end(), [&](const Located& a, const Located& b) {
          return std::tie(a.root, a.centre[axis], a.leader) < std::tie(b.root, b.centre[axis], b.leader);
        });
  };
  int best_axis = 0;
  auto fewest = std::numeric_limits<std::ptrdiff_t>::max();
  for (int axis = 0; axis < dim; ++axis) {
    split(axis);
    const Located at = cells[middle];
    const auto cut = std::ranges::count_if(cells, [&](const Located& cell) {
      return cell.root == at.root && std::abs(cell.centre[axis] - at.centre[axis]) < cell.width[axis] / 2;
    });
    if (cut < fewest) std::tie(fewest, best_axis) = std::pair(cut, axis);
  }
  if (best_axis != dim - 1) split(best_axis);
  const auto before_cut = [leader = cells[middle].leader](const Located& cell) {
    return cell.leader != leader;
  };
  const std::size_t cut = std::partition(cells.begin(), cells.begin() + middle, before_cut) - cells.begin();
  bisect(cells.first(cut), dim, first_rank, low_ranks);
  bisect(cells.subspan(cut), dim, first_rank + low_ranks, ranks - low_ranks);
}

}  // namespace

Partition::Partition(const Comm& comm, const Composite& composite)
    : comm_(comm), numbers_(composite.grid(), 1, -1), starts_(comm.size() + 1) {
  std::vector<Located> located = sweep_order(composite);
  if (comm.size() > 1) bind_columns(composite, located);
  bisect(located, composite.dim(), 0, comm.size());
  for (const Located& cell : located) ++starts_[cell.rank + 1];
  cells_.resize(starts_[comm.rank() + 1]);
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());

  std::vector<int> by_order(located.size());
  for (int n = 0; n < located.size(); ++n) by_order[located[n].order] = n;
  std::vector<int> next = starts_;
  for (const int n : by_order) {
    const Located& cell = located[n];
    const int number = numbers_[cell.cell] = next[cell.rank]++;
    if (cell.rank == comm.rank()) cells_[number - starts_[cell.rank]] = cell.cell;
  }
}

Halo Partition::halo(const Slots& slots) const {
  std::vector<Copy> copies;
  for (const auto& [slot, cell] : slots.foreign()) {
    const int number = numbers_[cell];
    const int rank = int(std::ranges::upper_bound(starts_, number) - starts_.begin()) - 1;
    copies.push_back({slot, rank, number - starts_[rank]});
  }
  return {comm_, std::move(copies)};
}

std::vector<double> Partition::take(const Field& field) const {
  std::vector<double> mine;
  mine.reserve(cells_.size() * field.components);
  for (const CellRef& cell : cells_)
    mine.insert(mine.end(), field.values(cell), field.values(cell) + field.components);
  return mine;
}

void Partition::gather(std::span<const double> mine, Field& field) const {
  const std::vector<double> all = comm_.all_gather(std::vector(mine.begin(), mine.end()));
  const std::size_t width = field.components;
  for (int b = 0; b < field.blocks.size(); ++b) {
    for (std::size_t n = 0; n < numbers_.blocks[b].size(); ++n) {
      const int number = numbers_.blocks[b][n];
      if (number >= 0) std::copy_n(&all[number * width], width, &field.blocks[b][n * width]);
    }
  }
}

}  // namespace inlay::mesh
