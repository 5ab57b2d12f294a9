#pragma once

#include <random>

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

// Seeded data on a whole grid, and a rank's part of it.
namespace inlay::test {

/// Cuts each root into boxes of at most `size`, and deals them out, so that a rank has several of a block.
inline mesh::Territory dealt_out(const mesh::Grid& grid, const mesh::Index& size) {
  const mesh::Comm comm = mesh::Comm::world();
  std::vector<mesh::Tile> tiles;
  for (int b = 0; b < grid.root_count(); ++b) {
    const mesh::Box& cells = grid.blocks[b].cells;
    for (const mesh::Index at : cells) {
      if (at[0] % size[0] + at[1] % size[1] + at[2] % size[2] > 0) continue;
      tiles.push_back({b, intersection(cells, {at, at + size}), int(tiles.size() / 2) % comm.size()});
    }
  }
  return {comm, grid, tiles};
}

inline mesh::Field noise(const mesh::Grid& grid, int components, int seed) {
  std::mt19937 random(seed);
  mesh::Field field(grid, components);
  for (auto& block : field.blocks) {
    for (double& value : block) value = std::uniform_real_distribution(-1.0, 1.0)(random);
  }
  return field;
}

/// Statuses at random. The receivers of each block take their donors from the first.
inline mesh::Overset seeded_overset(const mesh::Grid& grid) {
  using enum mesh::Status;
  std::mt19937 random(5);
  mesh::Overset overset{mesh::PerCell(grid, 1, compute)};
  const mesh::Box& first = grid.blocks[0].cells;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) {
      const auto draw = random() % 100;
      overset.status[{b, at}] = draw == 0 ? interpolated : draw == 1 ? orphan : draw < 60 ? cut : compute;
      if (draw > 0) continue;
      overset.receivers.push_back({{b, at}});
      overset.receivers.back().donors.fill({0, first.index(std::int64_t(random() % first.size()))});
    }
  }
  std::ranges::sort(overset.receivers, {}, &mesh::Receiver::cell);
  return overset;
}

template <class T>
mesh::PerCell<T> trimmed(const mesh::Territory& territory, const mesh::PerCell<T>& field) {
  return fetch_field(territory, field, territory.window());
}

inline mesh::Grid trimmed(const mesh::Territory& territory, const mesh::Grid& grid) {
  return fetch_grid(territory, grid, territory.window());
}

}  // namespace inlay::test
