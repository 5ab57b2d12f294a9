#include <inlay/io/slabs.hpp>

#include <cmath>
#include <numbers>

#include "file_grid.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// A few megabytes with all the fields of a run, and still enough for an efficient write of each.
constexpr std::int64_t cells_a_round = 16 << 10;

/// As many planes as fit in a round, or else as many rows.
Index slab_size(const Box& cells) {
  const std::int64_t rows = std::max<std::int64_t>(cells_a_round / cells.extent(0), 1);
  if (rows < cells.extent(1)) return {cells.extent(0), int(rows), 1};
  return {cells.extent(0), cells.extent(1), int(rows / cells.extent(1))};
}

/// The owner of a cell chosen as if at random, so that ranks write in proportion to what they own.
int writer_of(const Territory& territory, int number, const BlockBox& source) {
  const double share = std::fmod(number * std::numbers::phi, 1);
  return territory.owner(
      {source.block, source.cells.index(std::int64_t(share * double(source.cells.size())))});
}

}  // namespace

void ArrayPart::store(const Put& put, std::int64_t start, std::span<const std::byte> bytes) const {
  const std::int64_t item_bytes = std::ssize(bytes) / part.size();
  const int runs = part.extent(1) == whole.extent(1) ? 1 : part.extent(2);
  const std::size_t length = bytes.size() / runs;
  for (int k = 0; k < runs; ++k)
    put(start + item_bytes * whole.offset(shifted(part.lo, 2, k)), bytes.subspan(k * length, length));
}

Slabs::Slabs(const Territory& territory, const Grid& grid, Order order) : territory_(territory) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Transform to_file = order == Order::file ? file_indices(grid, b) : Transform();
    const Box cells = to_file.cells(grid.blocks[b].cells);
    const Box nodes = order == Order::file ? file_nodes(grid, b) : nodes_of(cells, grid.dim);
    const Index size = slab_size(cells);
    for (int k = 0; k < cells.hi[2]; k += size[2]) {
      for (int j = 0; j < cells.hi[1]; j += size[1]) {
        const Box part = intersection(cells, moved({{}, size}, {0, j, k}));
        Box part_nodes = part;
        for (int a = 0; a < 3; ++a) {
          if (part.hi[a] == cells.hi[a]) part_nodes.hi[a] = nodes.hi[a];
        }
        const int number = int(slabs_.size());
        const BlockBox source{b, to_file.inverse().cells(part)};
        slabs_.push_back(
            {number, writer_of(territory, number, source), source, {cells, part}, {nodes, part_nodes}});
      }
    }
  }
}

const Slab& Slabs::holding(int block, const Index& cell) const {
  return *std::prev(
      std::ranges::upper_bound(slabs_, std::tuple(block, cell[2], cell[1]), {}, [](const Slab& slab) {
        return std::tuple(slab.source.block, slab.cells.part.lo[2], slab.cells.part.lo[1]);
      }));
}

void Slabs::in_rounds(
    const std::function<void(std::span<const Slab>, std::span<const BlockBox>)>& visit) const {
  std::vector<std::vector<Slab>> rounds;
  for (std::int64_t room = 0; const Slab& slab : slabs_) {
    if (slab.rank != territory_.comm().rank()) continue;
    if (slab.source.cells.size() > room) {
      rounds.emplace_back();
      room = cells_a_round;
    }
    rounds.back().push_back(slab);
    room -= slab.source.cells.size();
  }
  rounds.resize(std::size_t(territory_.comm().max(double(rounds.size()))));
  for (const std::vector<Slab>& round : rounds) {
    std::vector<BlockBox> sources(round.size());
    std::ranges::transform(round, sources.begin(), &Slab::source);
    visit(round, sources);
  }
}

}  // namespace inlay::io
