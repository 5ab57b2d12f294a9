#include "search/tiles.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/support/basis.hpp>

#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// Volumes that differ by less than this are ties, which go to the earlier cluster.
constexpr double tie = 1e-6;

std::vector<double> find_handicaps(const Topology& topology, const std::vector<Priority>& priorities) {
  std::vector<double> handicaps;
  for (int b = 0; b < topology.block_count(); ++b) handicaps.push_back(1 + tie * topology.cluster_of(b));
  for (const Priority& priority : priorities) {
    if (!(priority.factor > 0 && priority.factor < infinity)) {
      throw InputError(fmt::format("The priority of zone \"{}\" is {}, and must be a positive number.",
                                   priority.block, priority.factor));
    }
    for (const int b : blocks_named(topology, priority.block, "a priority")) handicaps[b] /= priority.factor;
  }
  return handicaps;
}

std::array<Point, 3> mean_edges(const mesh::Block& block, int dim) {
  std::array<Point, 3> edges{Point{}, Point{}, Point{0, 0, 1}};
  for (int a = 0; a < dim; ++a) {
    edges[a] = (block.point(shifted(Index{}, a, block.cells.hi[a])) - block.point({})) / block.cells.hi[a];
  }
  return edges;
}

/// Whether the nodes of plane `k` lie where equal cells would put them.
bool evenly_spaced(const mesh::Block& block, int dim, int k) {
  const auto edges = mean_edges(block, dim);
  double shortest = infinity;
  for (int a = 0; a < dim; ++a) shortest = std::min(shortest, dot(edges[a], edges[a]));
  for (int j = 0; j < block.nodes.hi[1]; ++j) {
    const Point start = block.point({}) + j * edges[1] + k * edges[2];
    const Point* row = &block.point({0, j, k});
    for (int i = 0; i < block.nodes.hi[0]; ++i) {
      const Point error = row[i] - start - i * edges[0];
      if (!(dot(error, error) < 1e-16 * shortest)) return false;
    }
  }
  return true;
}

void find_lattices(const mesh::Comm& comm, const Topology& topology, const std::vector<bool>& moved,
                   std::vector<std::optional<Lattice>>& lattices) {
  std::vector<double> uneven(topology.block_count());
  for (int b = 0; b < topology.block_count(); ++b) {
    const mesh::Block& block = topology.block(b);
    for (int k = comm.rank(); moved[b] && k < block.nodes.hi[2] && uneven[b] == 0; k += comm.size()) {
      uneven[b] = evenly_spaced(block, topology.dim(), k) ? 0 : 1;
    }
  }
  comm.sum(uneven);
  for (int b = 0; b < topology.block_count(); ++b) {
    if (!moved[b]) continue;
    lattices[b].reset();
    if (uneven[b] > 0) continue;
    if (const auto gradients = mesh::reciprocal_basis(mean_edges(topology.block(b), topology.dim())))
      lattices[b] = {topology.block(b).point({}), *gradients};
  }
}

Bounds bounds_of(const mesh::Block& block, int dim, const Box& cells, bool even) {
  Bounds bounds;
  if (cells.empty()) return bounds;
  if (even) {
    for (int n = 0; n < 1 << dim; ++n) {
      Index node = cells.lo;
      for (int a = 0; a < dim; ++a) node[a] += mesh::corner(n)[a] * cells.extent(a);
      bounds.add(block.point(node));
    }
  } else {
    for (const Index node : nodes_of(cells, dim)) bounds.add(block.point(node));
  }
  return bounds;
}

Box without_rim(const mesh::Block& block, const Box& cells) {
  Box inner = cells;
  for (const mesh::Boundary& boundary : block.boundaries) {
    if (boundary.kind != mesh::BoundaryKind::overset) continue;
    const int axis = boundary.face.axis;
    Box shadow = cells;
    shadow.lo[axis] = boundary.cells.lo[axis];
    shadow.hi[axis] = boundary.cells.hi[axis];
    if (intersection(shadow, boundary.cells) != shadow) continue;
    if (boundary.face.high) {
      inner.hi[axis] = std::min(inner.hi[axis], block.cells.hi[axis] - 1);
    } else {
      inner.lo[axis] = std::max(inner.lo[axis], 1);
    }
  }
  return inner;
}

}  // namespace

std::vector<int> blocks_named(const Topology& topology, const std::string& name, const std::string& use) {
  std::vector<int> found;
  std::vector<std::string> names;
  for (int b = 0; b < topology.block_count(); ++b) {
    const std::string& own = topology.block(b).name;
    if (own == name || topology.block(topology.grid().place(b).root).name == name) found.push_back(b);
    if (!topology.block(b).patch) names.push_back(own);
  }
  if (found.empty()) {
    throw InputError(fmt::format("{}: there is no zone \"{}\" for {}. The zones are: {}.",
                                 topology.grid().source, name, use, fmt::join(names, ", ")));
  }
  return found;
}

Tiles::Tiles(const mesh::Comm& comm, const Topology& topology, const std::vector<Priority>& priorities)
    : topology_(&topology),
      handicaps_(find_handicaps(topology, priorities)),
      lattices_(topology.block_count()),
      members_(topology.clusters().size()) {
  const int dim = topology.dim();
  constexpr int levels = 3;
  for (int b = 0; b < topology.block_count(); ++b) {
    const Box& cells = topology.block(b).cells;
    for (const Index at : coarsened(cells, dim, levels)) {
      tiles_.push_back({b, intersection(refined(single(at), dim, levels), cells)});
    }
  }
  follow(comm, std::vector(topology.block_count(), true));
}

void Tiles::follow(const mesh::Comm& comm, const std::vector<bool>& moved) {
  const Topology& topology = *topology_;
  find_lattices(comm, topology, moved, lattices_);
  struct Measured {
    int number;
    Tile tile;
  };
  const auto measured = gather_each<Measured>(comm, std::ssize(tiles_), [&](int t, auto& results) {
    if (!moved[tiles_[t].block]) return;
    measure(tiles_[t]);
    results.push_back({t, tiles_[t]});
  });
  for (const auto& [number, tile] : measured) tiles_[number] = tile;

  // The trees are small, and built anew so that searches take the same order as they would from scratch.
  trees_.clear();
  members_.assign(members_.size(), {});
  std::vector<std::vector<Bounds>> bounds(members_.size());
  for (int t = 0; t < tiles_.size(); ++t) {
    if (tiles_[t].donor_bounds.empty()) continue;
    const int cluster = topology.cluster_of(tiles_[t].block);
    members_[cluster].push_back(t);
    bounds[cluster].push_back(tiles_[t].donor_bounds);
  }
  for (const auto& items : bounds) trees_.emplace_back(items);
  find_overlaps();
}

double Tiles::size(const CellRef& cell) const {
  return handicaps_[cell.block] *
         std::abs(cell_volume(topology_->block(cell.block), topology_->dim(), cell.at));
}

void Tiles::measure(Tile& tile) const {
  const mesh::Block& block = topology_->block(tile.block);
  const bool even = lattices_[tile.block].has_value();
  tile.bounds = bounds_of(block, topology_->dim(), tile.cells, even);
  const Box inner = without_rim(block, tile.cells);
  const Bounds donors = inner == tile.cells ? tile.bounds : bounds_of(block, topology_->dim(), inner, even);
  // On a curved wall, dual cells reach a little outside the nodes.
  tile.donor_bounds = donors.widened(0.01 * donors.diagonal());
  tile.smallest = infinity;
  tile.largest = 0;
  for (const Index at : even ? single(tile.cells.lo) : tile.cells) {
    const double cell_size = size({tile.block, at});
    tile.smallest = std::min(tile.smallest, cell_size);
    tile.largest = std::max(tile.largest, cell_size);
  }
}

void Tiles::find_overlaps() {
  std::vector<Bounds> blocks(topology_->block_count());
  for (const Tile& tile : tiles_) blocks[tile.block].add(tile.bounds);
  overlaps_.assign(blocks.size(), {});
  for (int b = 0; b < blocks.size(); ++b) {
    for (int cluster = 0; cluster < trees_.size(); ++cluster) {
      if (topology_->related(cluster, topology_->cluster_of(b))) continue;
      if (search(cluster, blocks[b], [](const Tile&) { return true; })) overlaps_[b].push_back(cluster);
    }
  }
}

}  // namespace inlay::assembly
