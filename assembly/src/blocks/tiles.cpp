#include "blocks/tiles.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/basis.hpp>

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

/// Whether the nodes of `cells` lie where equal cells with these `edges` would put them.
bool evenly_spaced(const mesh::Block& block, int dim, const Box& cells, const Point& origin,
                   const std::array<Point, 3>& edges) {
  double shortest = infinity;
  for (int a = 0; a < dim; ++a) shortest = std::min(shortest, dot(edges[a], edges[a]));
  const Box nodes = nodes_of(cells, dim);
  for (const Index first : layer(nodes, {0, false})) {
    const Point start = origin + first[1] * edges[1] + first[2] * edges[2];
    const Point* node = &block.point(first);
    for (int i = nodes.lo[0]; i < nodes.hi[0]; ++i) {
      const Point error = *node++ - start - i * edges[0];
      if (!(dot(error, error) < 1e-16 * shortest)) return false;
    }
  }
  return true;
}

/// For each block, its first node and those at the ends of the edges from it. Collective.
std::vector<std::array<Point, 4>> gather_ends(const Topology& topology) {
  struct End {
    int block, number;
    Point point;
  };
  std::vector<End> own;
  for (int b = 0; b < topology.block_count(); ++b) {
    const Box& cells = topology.own(b).cells;
    for (int n = 0; n <= topology.dim() && !cells.empty(); ++n) {
      const Index node = n == 0 ? Index() : shifted(Index{}, n - 1, topology.block(b).cells.hi[n - 1]);
      if (nodes_of(cells, topology.dim()).contains(node))
        own.push_back({b, n, topology.block(b).point(node)});
    }
  }
  std::vector<std::array<Point, 4>> ends(topology.block_count());
  for (const End& end : topology.comm().all_gather(std::move(own))) ends[end.block][end.number] = end.point;
  return ends;
}

/// Of equal cells, only the corners need be read.
Bounds bounds_of(const mesh::Block& block, int dim, const Box& cells, bool even) {
  if (cells.empty()) return {};
  if (!even) return assembly::bounds_of(block, dim, cells);
  Bounds bounds;
  for (int n = 0; n < 1 << dim; ++n) {
    Index node = cells.lo;
    for (int a = 0; a < dim; ++a) node[a] += mesh::corner(n)[a] * cells.extent(a);
    bounds.add(block.point(node));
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

Tiles::Tiles(const Topology& topology, const std::vector<Priority>& priorities)
    : topology_(&topology),
      handicaps_(find_handicaps(topology, priorities)),
      lattices_(topology.block_count()),
      directory_(topology.families()) {
  for (int b = 0; b < topology.block_count(); ++b) {
    boxes_.push_back(coarsened(topology.block(b).cells, 3, levels));
    firsts_.push_back(firsts_.back() + int(boxes_.back().size()));
  }
  follow(std::vector(topology.block_count(), true));
}

void Tiles::follow(const std::vector<bool>& moved) {
  const Topology& topology = *topology_;
  std::vector<bool> changed(topology.clusters().size());
  for (int b = 0; b < topology.block_count(); ++b) {
    if (moved[b]) changed[topology.cluster_of(b)] = true;
  }
  find_lattices(moved);
  std::vector<Tile> own, offers;
  for (int b = 0; b < topology.block_count(); ++b) {
    if (!changed[topology.cluster_of(b)] || topology.own(b).cells.empty()) continue;
    for (const Index at : coarsened(topology.own(b).cells, 3, levels))
      measure({b, refined(at, 3, levels)}, own, offers);
  }
  directory_.publish(topology.comm(), changed, own, std::move(offers));
  offers_.assign(firsts_.back(), nullptr);
  for (int cluster = 0; cluster < changed.size(); ++cluster) {
    for (const Tile& tile : directory_.offers(cluster)) offers_[tile.number] = &tile;
  }
}

void Tiles::find_lattices(const std::vector<bool>& moved) {
  const Topology& topology = *topology_;
  const auto ends = gather_ends(topology);
  std::vector<double> uneven(topology.block_count());
  for (int b = 0; b < topology.block_count(); ++b) {
    if (!moved[b]) continue;
    const mesh::Block& block = topology.block(b);
    std::array<Point, 3> edges{Point{}, Point{}, Point{0, 0, 1}};
    for (int a = 0; a < topology.dim(); ++a) edges[a] = (ends[b][a + 1] - ends[b][0]) / block.cells.hi[a];
    const auto gradients = mesh::reciprocal_basis(edges);
    if (gradients) lattices_[b] = {ends[b][0], *gradients, dot(edges[0], cross(edges[1], edges[2]))};
    const Box& own = topology.own(b).cells;
    if (!gradients || (!own.empty() && !evenly_spaced(block, topology.dim(), own, ends[b][0], edges)))
      uneven[b] = 1;
  }
  topology.comm().sum(uneven);
  for (int b = 0; b < topology.block_count(); ++b) {
    if (uneven[b] > 0) lattices_[b].reset();
  }
}

mesh::BlockBox Tiles::cells(const Tile& tile) const {
  const int b = int(std::ranges::upper_bound(firsts_, tile.number) - firsts_.begin()) - 1;
  return {b, cells_around({b, refined(boxes_[b].index(tile.number - firsts_[b]), 3, levels)})};
}

Box Tiles::cells_around(const CellRef& cell) const {
  return intersection(refined(single(coarsened(cell.at, 3, levels)), 3, levels),
                      topology_->block(cell.block).cells);
}

void Tiles::measure(const CellRef& first, std::vector<Tile>& own, std::vector<Tile>& offers) const {
  const mesh::Block& block = topology_->block(first.block);
  const int dim = topology_->dim();
  const bool even = lattices_[first.block].has_value();
  const Box cells = cells_around(first), inner = without_rim(block, cells);
  Tile tile{bounds_of(block, dim, cells, even), infinity,        0, topology_->cluster_of(first.block),
            topology_->comm().rank(),           number_of(first)};
  for (const Index at : even ? single(first.at) : cells) {
    const double cell_size = size({first.block, at}, block);
    tile.smallest = std::min(tile.smallest, cell_size);
    tile.largest = std::max(tile.largest, cell_size);
  }
  own.push_back(tile);
  if (inner != cells) tile.bounds = bounds_of(block, dim, inner, even);
  // On a curved wall, dual cells reach a little outside the nodes.
  tile.bounds = tile.bounds.widened(0.01 * tile.bounds.diagonal());
  if (!tile.bounds.empty()) offers.push_back(tile);
}

}  // namespace inlay::assembly
