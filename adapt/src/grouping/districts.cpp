#include <inlay/adapt/districts.hpp>

#include <bit>

#include <inlay/mesh/ranks/division.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/ranks/windows.hpp>

namespace inlay::adapt {

Districts::Districts(const mesh::Territory& territory, const mesh::Grid& grid, const mesh::Overset& overset,
                     const mesh::Field& values, std::int64_t most_cells)
    : comm_(territory.comm()),
      count_(int(std::bit_ceil(
          std::uint64_t((overset.count(mesh::Status::compute) + most_cells - 1) / most_cells)))),
      tiles_(divide_roots(comm_, grid, overset, count_)),
      map_(mesh::Comm(), grid, tiles_) {
  for (int first = 0; first < count_; first += comm_.size()) {
    District district{first + comm_.rank()};
    for (const mesh::Tile& tile : std::ranges::equal_range(tiles_, district.number, {}, &mesh::Tile::rank))
      district.roots.push_back({tile.block, tile.cells});
    const mesh::Window window = window_over(grid, roots_around(grid, district.roots, 0));
    district.values = fetch_field(territory, values, window);
    district.status = field_on(window, 1, mesh::Status::blanked);
    for (const mesh::BlockBox& box : mesh::boxes_of(window)) {
      map_.for_each_tile(box, [&](const mesh::Tile& tile) {
        for (const mesh::Index at : tile.rank == district.number ? tile.cells : mesh::Box{})
          district.status[{tile.block, at}] = overset.status[{tile.block, at}];
      });
    }
    if (district.number < count_) own_.push_back(std::move(district));
  }
}

}  // namespace inlay::adapt
