#include "search/topology.hpp"

#include <limits>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>

namespace inlay::assembly {

Topology::Topology(const mesh::Grid& grid) : links_(grid, false), starts_{0} {
  const bool roots_only = grid.coupling == mesh::Coupling::conservative;
  cluster_of_.assign(roots_only ? grid.root_count() : grid.blocks.size(), -1);
  for (int b = 0; b < block_count(); ++b) {
    const std::int64_t end = starts_.back() + block(b).cells.size();
    if (end > std::numeric_limits<CellId>::max()) {
      throw InputError(fmt::format("{}: assembly takes at most {} cells.", grid.source,
                                   std::numeric_limits<CellId>::max()));
    }
    starts_.push_back(CellId(end));
  }
  find_clusters();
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

CellRef Topology::cell(CellId id) const {
  const int b = int(std::ranges::upper_bound(starts_, id) - starts_.begin()) - 1;
  const Index& size = block(b).cells.hi;
  const int offset = id - starts_[b], row = offset / size[0];
  return {b, {offset % size[0], row % size[1], row / size[1]}};
}

std::optional<CellRef> Topology::resolve(const CellRef& cell, Transform* turn) const {
  if (block(cell.block).cells.contains(cell.at)) {
    if (turn != nullptr) *turn = {};
    return cell;
  }
  const auto found = links_.resolve({cell.block, 0, cell.at}, turn);
  if (!found) return std::nullopt;
  return CellRef{found->root, found->at};
}

Stencil Topology::stencil(CellId id) const {
  const CellRef home = cell(id);
  const Box& box = block(home.block).cells;
  const int strides[3] = {1, box.hi[0], box.hi[0] * box.hi[1]};
  Stencil result;
  const auto room = [&](Face face) {
    return face.high ? box.hi[face.axis] - 1 - home.at[face.axis] : home.at[face.axis];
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

}  // namespace inlay::assembly
