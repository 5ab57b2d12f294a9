#include <inlay/mesh/ranks/partition.hpp>

#include <tuple>

#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::mesh {
namespace {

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

/// The compute cells of `tiles`, with the axis that runs to the wall as the slowest.
std::vector<CellRef> sweep_order(const Composite& composite, const std::vector<Tile>& tiles) {
  const Grid& grid = composite.grid();
  std::vector<std::tuple<int, std::array<float, 3>, CellRef>> located;  // By root and centre.
  for (const Tile& tile : tiles) {
    const Patch place = grid.place(tile.block);
    const Face side = wall_side(grid.blocks[place.root], grid.dim);
    const Index levels = place.levels(grid.dim), first = place.cells().lo;
    for (const Index at : tile.cells) {
      if (composite.status({tile.block, at}) != Status::compute) continue;
      std::array<float, 3> centre{};
      for (int n = 0; n < grid.dim; ++n) {
        const int axis = (side.axis + n) % grid.dim;
        centre[n] = float(n == 0 ? side.sign() : 1) * (float(first[axis] + at[axis]) + 0.5F) /
                    float(1 << levels[axis]);
      }
      located.emplace_back(place.root, centre, CellRef{tile.block, at});
    }
  }
  std::ranges::sort(located);
  std::vector<CellRef> cells;
  cells.reserve(located.size());
  for (const auto& [root, centre, cell] : located) cells.push_back(cell);
  return cells;
}

}  // namespace

Partition::Partition(const Comm& comm, const Composite& composite)
    : territory_(working_territory(comm, composite.grid(), composite.overset())),
      cells_(sweep_order(composite, territory_.own())) {}

Halo Partition::halo(const Slots& slots) const {
  std::vector<Copy> copies = ask_owners(territory_, std::span(slots.foreign()), [&](const auto& foreign) {
    return Copy{foreign.slot, comm().rank(), slots.own(foreign.cell)};
  });
  return {comm(), std::move(copies)};
}

std::vector<double> Partition::take(const Field& field) const {
  std::vector<double> mine;
  mine.reserve(cells_.size() * field.components);
  for (const CellRef& cell : cells_)
    mine.insert(mine.end(), field.values(cell), field.values(cell) + field.components);
  return mine;
}

void Partition::gather(std::span<const double> mine, Field& field) const {
  for (const double* values = mine.data(); const CellRef& cell : cells_) {
    std::copy_n(values, field.components, field.values(cell));
    values += field.components;
  }
  refresh(territory_, field);
}

Field Partition::field_of(std::span<const double> mine, int components) const {
  Field field = field_on<double>(territory_.window(), components);
  gather(mine, field);
  return field;
}

}  // namespace inlay::mesh
