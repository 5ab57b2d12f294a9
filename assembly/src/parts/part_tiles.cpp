#include "parts/part_tiles.hpp"

#include <fmt/format.h>

#include <numeric>

#include "large_lists.hpp"

namespace inlay::assembly {
namespace {

constexpr int leaf_cells = 8, tile_cells = 256;
/// A point this deep in a cell is in no other. One this little outside is on its face.
constexpr double well_inside = 1e-4, on_face = 1e-7;

/// Puts two zeros after each of 21 bits.
std::uint64_t spread(std::uint64_t bits) {
  bits = (bits | bits << 32) & 0x1f00000000ffff;
  bits = (bits | bits << 16) & 0x1f0000ff0000ff;
  bits = (bits | bits << 8) & 0x100f00f00f00f00f;
  bits = (bits | bits << 4) & 0x10c30c30c30c30c3;
  return (bits | bits << 2) & 0x1249249249249249;
}

Bounds with_margin(const Bounds& bounds) { return bounds.widened(on_face * bounds.diagonal()); }

/// The place of a point in a leaf, from 0 to 255 along each axis.
class LeafScale {
 public:
  explicit LeafScale(const Bounds& leaf) : lo_(leaf.lo) {
    for (int a = 0; a < 3; ++a) rate_[a] = 255 / (leaf.hi[a] - leaf.lo[a]);
  }
  std::array<std::uint8_t, 3> operator()(const Point& point) const {
    const auto step = [](double value) { return std::uint8_t(std::clamp(value, 0.0, 255.0)); };
    const Point r = point - lo_;
    return {step(r.x * rate_.x), step(r.y * rate_.y), step(r.z * rate_.z)};
  }

 private:
  Point lo_, rate_;
};

}  // namespace

PartTiles::PartTiles(const PartGraph& graph, const std::vector<double>& priorities)
    : graph_(&graph), sizes_(filled_large(graph.point_count(), 0.0F)) {
  int last = -1;
  for (const Part& part : graph.mesh().parts()) last = std::max(last, part.grid);
  grids_.resize(int(graph.comm().max(last)) + 1);
  std::vector<int> families(grids_.size());
  std::iota(families.begin(), families.end(), 0);
  directory_ = Directory(families);
  graph.comm().together([&] {
    for (int g = 0; g < grid_count(); ++g) {
      // Ties go to the earlier grid.
      grids_[g].handicap = (1 + 1e-5 * g) / (g < priorities.size() ? priorities[g] : 1);
      sort_cells(g);
      if (graph.at_nodes()) sort_nodes(g);
    }
  });
  follow(std::vector(grids_.size(), true));
}

void PartTiles::sort_cells(int grid) {
  const PartMesh& parts = graph_->mesh();
  Bounds all;
  std::vector<int> own;
  std::size_t count = 0;
  for (int p = 0; p < parts.parts().size(); ++p) {
    if (parts.parts()[p].grid != grid) continue;
    own.push_back(p);
    count += parts.cells().size(p);
    for (int n = parts.nodes().first(p); n < parts.nodes().first(p + 1); ++n) {
      const Point node = parts.node(p, n);
      if (!std::isfinite(dot(node, node)))
        parts.refuse(
            p, fmt::format("has a coordinate that is not finite, at node {}", n - parts.nodes().first(p)));
      all.add(node);
    }
  }
  const Point size = all.hi - all.lo;
  const double scale = ((1 << 21) - 1) / std::max({size.x, size.y, size.z, 1e-100});
  std::vector<std::pair<std::uint64_t, int>> keyed;
  reserve_large(keyed, count);
  for (const int p : own) {
    for (int c = parts.cells().first(p); c < parts.cells().first(p + 1); ++c) {
      const Point at = scale * (parts.node(p, parts.cell(c).nodes[0]) - all.lo);
      keyed.emplace_back(spread(int(at.x)) | spread(int(at.y)) << 1 | spread(int(at.z)) << 2, c);
    }
  }
  std::ranges::sort(keyed, {}, &std::pair<std::uint64_t, int>::first);
  reserve_large(grids_[grid].order, count);
  for (const auto& entry : keyed) grids_[grid].order.push_back(entry.second);
}

void PartTiles::sort_nodes(int grid) {
  const PartMesh& parts = graph_->mesh();
  GridTiles& own = grids_[grid];
  std::vector<bool> seen(parts.node_count());
  std::size_t count = 0;
  for (int p = 0; p < parts.parts().size(); ++p)
    count += parts.parts()[p].grid == grid ? parts.nodes().size(p) : 0;
  reserve_large(own.nodes, count);
  for (std::size_t n = 0; n < own.order.size(); ++n) {
    if (n % tile_cells == 0) own.node_starts.push_back(int(own.nodes.size()));
    for (const int node : parts.cell(own.order[n])) {
      if (seen[node]) continue;
      seen[node] = true;
      own.nodes.push_back(node);
    }
  }
  own.node_starts.push_back(int(own.nodes.size()));
}

std::span<const int> PartTiles::cells(const Tile& tile) const {
  const auto rest = std::span(grids_[tile.grid].order).subspan(std::size_t(tile.number) * tile_cells);
  return rest.first(std::min<std::size_t>(tile_cells, rest.size()));
}

std::span<const int> PartTiles::points(const Tile& tile) const {
  if (!graph_->at_nodes()) return cells(tile);
  const GridTiles& own = grids_[tile.grid];
  const int first = own.node_starts[tile.number];
  return std::span(own.nodes).subspan(first, own.node_starts[tile.number + 1] - first);
}

void PartTiles::follow(const std::vector<bool>& deformed) {
  if (std::ranges::count(deformed, true) == 0) return;
  graph_->comm().together([&] {
    for (int g = 0; g < grid_count(); ++g) {
      if (deformed[g]) measure(g);
    }
  });
  if (graph_->at_nodes()) graph_->agree_on_greatest(sizes_);
  std::vector<Tile> tiles;
  for (int g = 0; g < grid_count(); ++g) {
    if (deformed[g]) add_tiles(g, tiles);
  }
  directory_.publish(graph_->comm(), deformed, tiles, tiles);
}

void PartTiles::measure(int grid) {
  const PartMesh& parts = graph_->mesh();
  GridTiles& own = grids_[grid];
  for (int p = 0; p < parts.parts().size(); ++p) {
    if (parts.parts()[p].grid == grid)
      std::fill(sizes_.begin() + graph_->points().first(p), sizes_.begin() + graph_->points().first(p + 1),
                0.0F);
  }
  reserve_large(own.leaves, own.order.size() / leaf_cells + 1);
  reserve_large(own.spans, own.order.size());
  own.spans.clear();
  std::array<Bounds, leaf_cells> boxes;
  own.leaves.assign((own.order.size() + leaf_cells - 1) / leaf_cells, {});
  for (std::size_t n = 0; n < own.order.size(); ++n) {
    const CellNodes cell = parts.cell(own.order[n]);
    const Element element = parts.element(cell);
    own.leaves[n / leaf_cells].add(boxes[n % leaf_cells] = with_margin(element.bounds()));
    if (n % leaf_cells == leaf_cells - 1 || n + 1 == own.order.size()) {
      const LeafScale scale(own.leaves[n / leaf_cells]);
      for (const Bounds& box : std::span(boxes).first(n % leaf_cells + 1)) {
        const auto lo = scale(box.lo), hi = scale(box.hi);
        own.spans.push_back({lo[0], lo[1], lo[2], hi[0], hi[1], hi[2]});
      }
    }
    const auto size = float(own.handicap * std::abs(element.volume()));
    if (!(size > 0 && size < infinity))
      parts.refuse(cell.part, fmt::format("has no finite volume in cell {}",
                                          own.order[n] - parts.cells().first(cell.part)));
    if (!graph_->at_nodes()) {
      sizes_[own.order[n]] = size;
      continue;
    }
    for (const int node : cell) sizes_[node] = std::max(sizes_[node], size);
  }
  own.tree.refit(own.leaves);
}

void PartTiles::add_tiles(int grid, std::vector<Tile>& tiles) const {
  const GridTiles& own = grids_[grid];
  for (int first = 0; first < own.order.size(); first += tile_cells) {
    Tile tile{{}, infinity, 0, grid, graph_->comm().rank(), first / tile_cells};
    const auto add = [&](int point) {
      tile.smallest = std::min<double>(tile.smallest, sizes_[point]);
      tile.largest = std::max<double>(tile.largest, sizes_[point]);
    };
    for (int n = 0; n < cells(tile).size(); n += leaf_cells)
      tile.bounds.add(own.leaves[(first + n) / leaf_cells]);
    for (const int cell : cells(tile)) {
      if (graph_->at_nodes()) {
        std::ranges::for_each(graph_->mesh().cell(cell), add);
      } else {
        add(cell);
      }
    }
    tiles.push_back(tile);
  }
}

PartTiles::Hit PartTiles::hit_in(int cell, const Element& element, const Point& point) {
  const Within within = locate_roughly(element, point);
  const double miss = within.depth > well_inside ? -1 : within.depth > -on_face ? 0 : -within.depth;
  return {cell, within, miss, element.centre()};
}

std::optional<PartTiles::Hit> PartTiles::settle_tie(Hit best, const CellNodes& nodes,
                                                    const Point& point) const {
  constexpr double noticeable = 1e-3;
  const PartMesh& parts = graph_->mesh();
  const std::array weights = best.within.weights;
  const int first = best.cell, nearest = nodes.nodes[std::ranges::max_element(weights) - weights.begin()];
  if (!graph_->is_surrounded_in_part(nearest)) return std::nullopt;
  for (const int cell : parts.cells_around(nearest)) {
    bool shares_the_face = cell != first;
    for (int n = 0; n < facts(nodes.shape).nodes && shares_the_face; ++n)
      shares_the_face = weights[n] < noticeable || parts.touches(cell, nodes.nodes[n]);
    if (!shares_the_face) continue;
    if (const Hit hit = hit_in(cell, parts.element(cell), point); hit.order() < best.order()) best = hit;
  }
  return best;
}

std::optional<PartTiles::Hit> PartTiles::walk(const Point& point, int cell) const {
  constexpr int most_steps = 8;
  const PartMesh& parts = graph_->mesh();
  if (const int part = parts.cells().run_of(cell); parts.parts()[part].coordinates.x == nullptr)
    cell = parts.cartesian_cell(part, point);
  for (int step = 0; step < most_steps && cell >= 0; ++step) {
    const CellNodes nodes = parts.cell(cell);
    const Hit hit = hit_in(cell, parts.element(nodes), point);
    if (hit.miss < 0) return hit;
    if (hit.miss == 0) return settle_tie(hit, nodes, point);
    if (hit.miss > most_steps) break;
    cell = parts.neighbour(cell, nodes, hit.within.face);
  }
  return std::nullopt;
}

std::optional<PartTiles::Hit> PartTiles::find(int grid, const Point& point, int guess) const {
  constexpr double farthest = 0.25;
  std::optional<Hit> best = guess < 0 ? std::nullopt : walk(point, guess);
  if (best) return best;
  const GridTiles& own = grids_[grid];
  own.tree.search_within({point, point}, [&](int leaf) {
    if (!own.leaves[leaf].contains(point)) return false;
    const auto [i, j, k] = LeafScale(own.leaves[leaf])(point);
    for (int n = leaf * leaf_cells; n < (leaf + 1) * leaf_cells && n < own.order.size(); ++n) {
      const auto& s = own.spans[n];
      if (i < s[0] || j < s[1] || k < s[2] || i > s[3] || j > s[4] || k > s[5]) continue;
      const Element element = graph_->mesh().element(own.order[n]);
      if (!with_margin(element.bounds()).contains(point)) continue;
      const Hit hit = hit_in(own.order[n], element, point);
      if (hit.miss <= farthest && (!best || hit.order() < best->order())) best = hit;
      if (hit.miss < 0) return true;
    }
    return false;
  });
  return best;
}

}  // namespace inlay::assembly
