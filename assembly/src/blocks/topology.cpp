#include "blocks/topology.hpp"

#include <limits>
#include <utility>

#include <fmt/format.h>

#include <inlay/mesh/connected_boxes.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/periodic.hpp>

namespace inlay::assembly {
namespace {

/// Replaces `boxes` by their parts outside `taken`.
void subtract(std::vector<Box>& boxes, const Box& taken) {
  for (Box box : std::exchange(boxes, {})) {
    if (intersection(box, taken).empty()) {
      boxes.push_back(box);
      continue;
    }
    for (int a = 0; a < 3; ++a) {
      Box low = box, high = box;
      box.lo[a] = low.hi[a] = std::max(box.lo[a], taken.lo[a]);
      box.hi[a] = high.lo[a] = std::min(box.hi[a], taken.hi[a]);
      for (const Box& part : {low, high}) {
        if (!part.empty()) boxes.push_back(part);
      }
    }
  }
}

}  // namespace

Topology::Topology(mesh::Territory territory, const mesh::Grid& grid)
    : territory_(std::move(territory)), links_(grid, false), periodic_(is_periodic(grid)) {
  const bool roots_only = grid.coupling == mesh::Coupling::conservative;
  cluster_of_.assign(roots_only ? grid.root_count() : grid.blocks.size(), -1);
  find_clusters();
  own_.resize(block_count());
  ghosts_.resize(block_count());
  for (const mesh::Tile& tile : territory_.own()) {
    if (tile.block >= block_count()) continue;
    INLAY_ASSERT(own_[tile.block].cells.empty());
    own_[tile.block] = {tile.block, tile.cells, 0, &block(tile.block)};
  }
  const auto around = [&](int b, const Box& cells, int layers) {
    return resolve_box(grid, {b, 0, grown(cells, dim(), layers)});
  };
  for (int b = 0; b < block_count() && comm().size() > 1; ++b) {
    if (has_patches()) add_ghosts(b, block(b).cells);
    if (has_patches() || own_[b].cells.empty()) continue;
    for (const mesh::Patch& part : around(b, own_[b].cells, 2)) add_ghosts(part.root, part.box);
    // Where a connection ends, as a wake does at a trailing edge, two steps reach more than that.
    for (const mesh::Patch& first : around(b, own_[b].cells, 1)) {
      for (const mesh::Patch& part : around(first.root, first.box, 1)) add_ghosts(part.root, part.box);
    }
  }
  comm().together([&] { number_cells(); });

  std::vector<mesh::BlockBox> lacking;
  std::vector<Held*> waiting;
  for (std::vector<Held>& some : ghosts_) {
    for (Held& ghost : some) {
      if (has_nodes(*ghost.nodes, dim(), ghost.cells)) continue;
      lacking.push_back({ghost.block, ghost.cells});
      waiting.push_back(&ghost);
    }
  }
  fetched_ = fetch_nodes(territory_, grid, lacking);
  for (std::size_t n = 0; n < waiting.size(); ++n) waiting[n]->nodes = &fetched_[n];
}

void Topology::add_ghosts(int b, const Box& cells) {
  std::vector<Box> fresh{cells};
  subtract(fresh, own_[b].cells);
  for (const Held& ghost : ghosts_[b]) subtract(fresh, ghost.cells);
  for (const Box& box : fresh) ghosts_[b].push_back({b, box, 0, &block(b)});
}

void Topology::number_cells() {
  constexpr CellId most = std::numeric_limits<CellId>::max();
  const auto number = [&](Held& held) {
    if (held.cells.empty()) return;
    held.first = cell_count();
    if (held.cells.size() > most - held.first)
      throw InputError(fmt::format("{}: a rank can assemble {} cells. Use more ranks.", grid().source, most));
    boxes_.push_back(&held);
    starts_.push_back(held.first + CellId(held.cells.size()));
  };
  std::ranges::for_each(own_, number);
  own_count_ = cell_count();
  for (std::vector<Held>& some : ghosts_) std::ranges::for_each(some, number);
}

void Topology::find_clusters() {
  for (int start = 0; start < block_count(); ++start) {
    if (cluster_of_[start] >= 0) continue;
    const int number = int(clusters_.size());
    cluster_of_[start] = number;
    const mesh::Patch place = grid().place(start);
    Cluster cluster{{start}, cluster_of_[place.root], place.level};
    for (std::size_t next = 0; next < cluster.blocks.size(); ++next) {
      for (const mesh::Connection& connection : block(cluster.blocks[next]).connections) {
        if (cluster_of_[connection.donor] >= 0) continue;
        cluster_of_[connection.donor] = number;
        cluster.blocks.push_back(connection.donor);
      }
    }
    clusters_.push_back(std::move(cluster));
  }
}

std::vector<int> Topology::families() const {
  std::vector<int> all;
  for (const Cluster& cluster : clusters_) all.push_back(cluster.family);
  return all;
}

const Topology::Held* Topology::holding_ghost(const CellRef& cell) const {
  for (const Held& ghost : ghosts_[cell.block]) {
    if (ghost.cells.contains(cell.at)) return &ghost;
  }
  return nullptr;
}

CellRef Topology::cell(CellId id) const {
  const Held& held = *boxes_[std::ranges::upper_bound(starts_, id) - starts_.begin() - 1];
  const int ni = held.cells.extent(0), nj = held.cells.extent(1), offset = id - held.first, row = offset / ni;
  return {held.block, held.cells.lo + Index(offset % ni, row % nj, row / nj)};
}

std::optional<CellRef> Topology::resolve_outside(const CellRef& cell, Transform* turn) const {
  // Most cells that are asked for lie just across one connection, or beyond a side that has none.
  bool connected = false;
  for (const mesh::Connection& join : block(cell.block).connections) {
    const auto [axis, high] = join.face;
    if (high ? cell.at[axis] < join.cells.hi[axis] : cell.at[axis] >= 0) continue;
    connected = true;
    if (!join.cells.contains(shifted(cell.at, axis, -join.face.sign()))) continue;
    if (turn != nullptr) *turn = join.transform;
    return CellRef{join.donor, join.transform.cell(cell.at)};
  }
  if (!connected) return std::nullopt;
  const auto found = links_.resolve({cell.block, 0, cell.at}, turn);
  if (!found) return std::nullopt;
  return CellRef{found->root, found->at};
}

Topology::Stencil Topology::stencil(const CellRef& home) const {
  const Box& box = own_[home.block].cells;
  const CellId id = own_[home.block].id(home.at);
  const int strides[3] = {1, box.extent(0), box.extent(0) * box.extent(1)};
  Stencil result;
  if (grown(box, dim(), -2).contains(home.at)) {
    for (int a = 0; a < dim(); ++a) {
      const int along = strides[a], across = strides[(a + 1) % dim()];
      for (const int offset : {along, 2 * along, along + across, along - across}) {
        result.add(id + offset);
        result.add(id - offset);
      }
    }
    return result;
  }
  const auto room = [&](Face face) {
    return face.high ? box.hi[face.axis] - 1 - home.at[face.axis] : home.at[face.axis] - box.lo[face.axis];
  };
  const auto stride = [&](Face face) { return face.sign() * strides[face.axis]; };
  for (int f = 0; f < 2 * dim(); ++f) {
    const Face out = face_numbered(f);
    Transform turn;
    const bool within = room(out) >= 1;
    const auto next = within ? CellRef{home.block, shifted(home.at, out.axis, out.sign())}  //
                             : step(home, out, &turn);
    if (!next) continue;
    result.add(within ? id + stride(out) : this->id(*next));
    // Where a diagonal leaves the block, the two ways to it may end in different cells: both count.
    for (int g = 0; g < 2 * dim(); ++g) {
      const Face onward = face_numbered(g);
      if (onward == opposite(out)) continue;
      if (within && room(onward) >= (g == f ? 2 : 1)) {
        if (g >= f) result.add(id + stride(out) + stride(onward));
      } else if (const auto last = step(*next, turn.face(onward))) {
        result.add(this->id(*last));
      }
    }
  }
  return result;
}

void Topology::fetch(const Iblank& iblank, std::span<const mesh::BlockBox> wanted,
                     const std::function<Status*(int)>& target) const {
  fetch_bytes(
      territory_, wanted, sizeof(Status), 0,
      [&](int b) {
        return mesh::BoxBytes{reinterpret_cast<const std::byte*>(&iblank[own_[b].first]), own_[b].cells};
      },
      [&](int n) { return mesh::BoxBytes{reinterpret_cast<std::byte*>(target(n)), wanted[n].cells}; });
}

void Topology::refresh(Iblank& iblank) const {
  std::vector<mesh::BlockBox> wanted;
  for (const Held* held : boxes_) {
    if (held->first >= own_count_) wanted.push_back({held->block, held->cells});
  }
  fetch(iblank, wanted, [&](int n) { return &iblank[starts_[boxes_.size() - wanted.size() + n]]; });
}

mesh::PerCell<Status> Topology::field_of(const Iblank& iblank, const mesh::Window& window) const {
  auto field = mesh::field_on<Status>(window);
  fetch(iblank, mesh::boxes_of(window), [&](int b) { return field.blocks[b].data(); });
  return field;
}

Iblank Topology::iblank_of(const mesh::PerCell<Status>& field) const {
  Iblank iblank(cell_count());
  for (const Held& own : own_) {
    for (const Index row : intersection(own.cells, layer(own.cells, {0, false})))
      std::copy_n(field.values({own.block, row}), own.cells.extent(0), &iblank[own.id(row)]);
  }
  refresh(iblank);
  return iblank;
}

}  // namespace inlay::assembly
