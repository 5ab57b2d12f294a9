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
      tiles_(divide_roots(grid, overset, count_)),
      map_(mesh::Comm(), grid, tiles_) {
  std::vector<std::vector<mesh::BlockBox>> roots(count_ + comm_.size());  // The last are of no district.
  for (const mesh::Tile& tile : tiles_) roots[tile.rank].push_back({tile.block, tile.cells});
  for (const auto& boxes : roots)
    reaches_.push_back(roots_around(grid, boxes, overset.receivers.empty() ? 1 : 2));
  for (int first = 0; first < count_; first += comm_.size()) {
    District district{first + comm_.rank(), roots[first + comm_.rank()]};
    std::vector<mesh::BlockBox> near = mesh::boxes_of(reaches_[district.number]);
    for (auto& [root, cells] : near) {
      if (!cells.empty()) cells = intersection(grown(cells, grid.dim, 1), grid.blocks[root].cells);
    }
    district.nodes = fetch_nodes(territory, grid, near);
    const mesh::Window window = window_over(grid, district.roots, 0);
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
