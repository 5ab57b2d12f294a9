#include <inlay/mesh/partition.hpp>

#include <algorithm>
#include <limits>
#include <tuple>
#include <inlay/flow/knob.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::mesh {
namespace {

struct Located {
  int root = 0;
  std::array<float, 3> centre{};  // In root cells.
  float width = 1;
  int* rank = nullptr;
  int order = 0;
};

void bisect(std::span<Located> cells, int dim, int first_rank, int ranks) {
  if (ranks == 1 || cells.empty()) {
    for (const Located& cell : cells) *cell.rank = first_rank;
    return;
  }
  const int low_ranks = ranks / 2;
  const std::size_t middle = cells.size() * low_ranks / ranks;
  const auto split = [&](int axis) {
    std::nth_element(
        cells.begin(), cells.begin() + middle, cells.end(), [&](const Located& a, const Located& b) {
          return std::tie(a.root, a.centre[axis], a.order) < std::tie(b.root, b.centre[axis], b.order);
        });
  };
  int best_axis = 0;
  auto fewest = std::numeric_limits<std::ptrdiff_t>::max();
  for (int axis = 0; axis < dim; ++axis) {
    split(axis);
    const Located at = cells[middle];
    const auto cut = std::ranges::count_if(cells, [&](const Located& cell) {
      return cell.root == at.root && std::abs(cell.centre[axis] - at.centre[axis]) < cell.width / 2;
    });
    if (cut < fewest) std::tie(fewest, best_axis) = std::pair(cut, axis);
  }
  if (best_axis != dim - 1) split(best_axis);
  bisect(cells.first(middle), dim, first_rank, low_ranks);
  bisect(cells.subspan(middle), dim, first_rank + low_ranks, ranks - low_ranks);
}

}  // namespace

Partition::Partition(const Comm& comm, const Composite& composite)
    : comm_(comm), numbers_(composite.grid(), 1, -1), starts_(comm.size() + 1) {
  const Grid& grid = composite.grid();
  std::vector<Located> located;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch place = grid.place(b);
    const float width = std::ldexp(1.0F, -place.level);
    for (const Index at : grid.blocks[b].cells) {
      if (composite.status({b, at}) != Status::compute) continue;
      numbers_[{b, at}] = 0;
      if (comm.size() == 1) continue;
      Located cell{place.root, {}, width, &numbers_[{b, at}], int(located.size())};
      for (int a = 0; a < grid.dim; ++a) cell.centre[a] = (float(place.box.lo[a] + at[a]) + 0.5F) * width;
      located.push_back(cell);
    }
  }
  bisect(located, grid.dim, 0, comm.size());

  for (const auto& block : numbers_.blocks) {
    for (const int rank : block) starts_[rank + 1] += rank >= 0 ? 1 : 0;
  }
  cells_.reserve(starts_[comm.rank() + 1]);
  for (int rank = 0; rank < comm.size(); ++rank) starts_[rank + 1] += starts_[rank];
  std::vector<int> next = starts_;
  std::vector<std::pair<std::array<double,4>, CellRef>> order;
  const int mode = KNOB("ORDER", 15);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Patch place = grid.place(b);
    for (const Index at : grid.blocks[b].cells) {
      if (numbers_[{b, at}] < 0) continue;
      Point p; for (int a = 0; a < grid.dim; ++a) p[a] = std::ldexp(place.box.lo[a] + at[a] + (mode >= 10 ? 0 : 0.5), -place.level);
      std::array<double,4> key{};
      if (mode % 10 == 1) key = {1.0*place.root, p.z, p.y, p.x};
      if (mode % 10 == 2) key = {1.0*place.root, p.x, p.y, p.z};
      if (mode % 10 == 3) key = {cell_centre(grid.blocks[b], grid.dim, at).x};
      if (mode % 10 == 4) key = {1.0*place.root, p.x + p.y + p.z, p.x, p.y};
      if (mode % 10 == 5) key = {1.0*place.root, -p.z, -p.y, p.x};
      order.push_back({key, {b, at}});
    }
  }
  std::sort(order.begin(), order.end(), [](auto& a, auto& b) { return a.first != b.first ? a.first < b.first : a.second.block != b.second.block ? a.second.block < b.second.block : std::tuple(a.second.at[2], a.second.at[1], a.second.at[0]) < std::tuple(b.second.at[2], b.second.at[1], b.second.at[0]); });
  for (auto& [key, cell] : order) {
      int& number = numbers_[cell];
      if (number == comm.rank()) cells_.push_back(cell);
      number = next[number]++;
  }
}

Copy Partition::copy_of(const CellRef& cell, int local) const {
  const int number = numbers_[cell];
  const int rank = int(std::ranges::upper_bound(starts_, number) - starts_.begin()) - 1;
  return {local, rank, number - starts_[rank]};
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
