#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::mesh {
namespace {

void copy_box(const Box& box, std::size_t item_bytes, BoxBytes<const std::byte> from,
              BoxBytes<std::byte> to) {
  INLAY_ASSERT(hull(from.box, box) == from.box && hull(to.box, box) == to.box);
  if (from.start == to.start) return;
  for (const Index row : layer(box, {0, false})) {
    std::memcpy(to.start + to.box.offset(row) * item_bytes, from.start + from.box.offset(row) * item_bytes,
                box.extent(0) * item_bytes);
  }
}

}  // namespace

void fetch_bytes(const Territory& territory, std::span<const BlockBox> wanted, int item_bytes, int node_dim,
                 const std::function<BoxBytes<const std::byte>(int)>& source,
                 const std::function<BoxBytes<std::byte>(int)>& target) {
  const Comm& comm = territory.comm();
  std::vector<std::vector<BlockBox>> asking(comm.size());  // Of cells or of nodes.
  std::vector<std::vector<int>> numbers(comm.size());      // In `wanted`.
  for (int n = 0; n < wanted.size(); ++n) {
    territory.for_each_tile(wanted[n], [&](const Tile& tile) {
      const Box items = nodes_of(tile.cells, node_dim);
      if (tile.rank == comm.rank()) return copy_box(items, item_bytes, source(tile.block), target(n));
      asking[tile.rank].push_back({tile.block, items});
      numbers[tile.rank].push_back(n);
    });
  }
  const std::vector<std::vector<BlockBox>> asked = comm.all_to_all(asking);

  const auto messages_for = [&](const auto& boxes, std::vector<std::vector<std::byte>>& buffers) {
    std::vector<Message> messages;
    for (int r = 0; r < comm.size(); ++r) {
      std::int64_t count = 0;
      for (const BlockBox& box : boxes[r]) count += box.cells.size();
      if (count > 0) messages.push_back({r, buffers.emplace_back(count * item_bytes)});
    }
    return messages;
  };
  std::vector<std::vector<std::byte>> buffers;
  const std::vector<Message> sends = messages_for(asked, buffers), receives = messages_for(asking, buffers);
  for (const auto& [rank, bytes] : sends) {
    for (std::byte* next = bytes.data(); const auto& [block, items] : asked[rank]) {
      copy_box(items, item_bytes, source(block), {next, items});
      next += items.size() * item_bytes;
    }
  }
  comm.exchange(sends, receives);
  for (const auto& [rank, bytes] : receives) {
    const std::byte* next = bytes.data();
    for (std::size_t n = 0; n < asking[rank].size(); ++n) {
      const Box& items = asking[rank][n].cells;
      copy_box(items, item_bytes, {next, items}, target(numbers[rank][n]));
      next += items.size() * item_bytes;
    }
  }
}

std::vector<BlockBox> boxes_of(const Window& window) {
  std::vector<BlockBox> boxes;
  for (int b = 0; b < window.size(); ++b) boxes.push_back({b, window[b]});
  return boxes;
}

std::vector<Block> fetch_nodes(const Territory& territory, const Grid& grid,
                               std::span<const BlockBox> wanted) {
  std::vector<Block> blocks(wanted.size());
  for (std::size_t n = 0; n < wanted.size(); ++n) {
    blocks[n].cells = grid.blocks[wanted[n].block].cells;
    if (!wanted[n].cells.empty()) blocks[n].nodes = nodes_of(wanted[n].cells, grid.dim);
    blocks[n].points.resize(blocks[n].nodes.size());
  }
  fetch_bytes(
      territory, wanted, sizeof(Point), grid.dim,
      [&](int b) {
        return BoxBytes{std::as_bytes(std::span(grid.blocks[b].points)).data(), grid.blocks[b].nodes};
      },
      [&](int n) {
        return BoxBytes{std::as_writable_bytes(std::span(blocks[n].points)).data(), blocks[n].nodes};
      });
  return blocks;
}

Grid fetch_grid(const Territory& territory, const Grid& grid, const Window& window) {
  Grid copy{grid.dim, {}, grid.coupling, grid.form, grid.source};
  for (Block& held : fetch_nodes(territory, grid, boxes_of(window))) {
    Block& block = copy.blocks.emplace_back(outline_of(grid.blocks[copy.blocks.size()]));
    block.nodes = held.nodes;
    block.points = std::move(held.points);
  }
  return copy;
}

}  // namespace inlay::mesh
