#include "ranks/slab_data.hpp"

#include <map>

#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::io {

using namespace mesh;

namespace {

/// For each index of `part` in turn, the linear function `offset` of it.
template <class Offset>
std::vector<int> offsets_of(const Box& part, Offset offset) {
  std::vector<int> offsets(part.size());
  const auto stride = offset(shifted(part.lo, 0, 1)) - offset(part.lo);
  for (auto next = offsets.begin(); const Index row : layer(part, {0, false})) {
    const auto first = offset(row);
    for (int i = 0; i < part.extent(0); ++i) *next++ = int(first + i * stride);
  }
  return offsets;
}

void arrange_points(const Grid& grid, const Slab& slab, const Block& held, std::vector<Point>& points) {
  const Transform from_file = file_indices(grid, slab.source.block).inverse();
  points.clear();
  if (grid.dim == 3) {
    const auto offset = [&](const Index& node) { return held.nodes.offset(from_file.node(node)); };
    for (const int from : offsets_of(slab.nodes.part, offset)) points.push_back(held.points[from]);
    return;
  }
  for (const Index node : slab.nodes.part) points.push_back(file_point(grid, held, from_file.node(node)));
}

}  // namespace

void for_each_slab(const Slabs& slabs, const Grid& grid, std::span<const FileArray> arrays,
                   const Overset* overset, const std::function<void(const Slab&, const SlabData&)>& visit) {
  const Territory& territory = slabs.territory();
  SlabData data{.values = std::vector<std::vector<double>>(arrays.size())};
  slabs.in_rounds([&](std::span<const Slab> round, std::span<const BlockBox> sources) {
    const std::vector<Block> nodes = fetch_nodes(territory, grid, sources);
    std::map<const Field*, std::vector<std::vector<double>>> fields;
    for (const FileArray& array : arrays) {
      if (array.field != nullptr && !fields.contains(array.field))
        fields[array.field] = fetch_values(territory, *array.field, sources);
    }
    std::vector<std::vector<Status>> statuses;
    if (overset != nullptr) statuses = fetch_values(territory, overset->status, sources);

    for (std::size_t s = 0; s < round.size(); ++s) {
      const Slab& slab = round[s];
      arrange_points(grid, slab, nodes[s], data.points);
      const Transform from_file = file_indices(grid, slab.source.block).inverse();
      const std::vector<int> order = offsets_of(
          slab.cells.part, [&](const Index& cell) { return slab.source.cells.offset(from_file.cell(cell)); });
      for (std::size_t a = 0; a < arrays.size(); ++a) {
        data.values[a].assign(order.size(), 0);
        if (arrays[a].field == nullptr) continue;
        const double* first = &fields[arrays[a].field][s][arrays[a].component];
        const std::int64_t stride = arrays[a].field->components;
        std::ranges::transform(order, data.values[a].begin(), [&](int from) { return first[from * stride]; });
      }
      if (overset != nullptr) {
        data.iblank.resize(order.size());
        std::ranges::transform(order, data.iblank.begin(), [&](int from) { return int(statuses[s][from]); });
      }
      visit(slab, data);
    }
  });
}

}  // namespace inlay::io
