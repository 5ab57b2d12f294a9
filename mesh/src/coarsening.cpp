#include <inlay/mesh/coarsening.hpp>

#include <set>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/transfer.hpp>

namespace inlay::mesh {
namespace {

using Planes = std::vector<std::array<std::set<int>, 3>>;

/// The node planes that must stay: the ends of ranges, and their images across connections.
Planes required_planes(const Grid& grid) {
  Planes planes(grid.root_count());
  for (int b = 0; b < planes.size(); ++b) {
    const Block& block = grid.blocks[b];
    const auto keep_ends = [&](const Box& cells, int skipped_axis) {
      for (int a = 0; a < 3; ++a) {
        if (a != skipped_axis) planes[b][a].insert({cells.lo[a], cells.hi[a]});
      }
    };
    keep_ends(block.cells, -1);
    for (const Boundary& boundary : block.boundaries) keep_ends(boundary.cells, boundary.face.axis);
    for (const Connection& link : block.connections) keep_ends(link.cells, link.face.axis);
  }
  for (bool changed = true; changed;) {
    changed = false;
    for (int b = 0; b < planes.size(); ++b) {
      for (const Connection& link : grid.blocks[b].connections) {
        for (int a = 0; a < grid.dim; ++a) {
          if (a == link.face.axis) continue;
          const int there = link.transform.axis[a];
          for (const int plane : std::set(planes[b][a])) {
            if (plane < link.cells.lo[a] || plane > link.cells.hi[a]) continue;
            changed |=
                planes[link.donor][there].insert(link.transform.node(shifted({}, a, plane))[there]).second;
          }
        }
      }
    }
  }
  return planes;
}

/// Pairs cells from both ends of each stretch, so that a connection's two sides agree whichever way they run.
std::vector<int> kept_nodes(const std::set<int>& planes) {
  std::set<int> kept = planes;
  for (auto low = planes.begin(), high = std::next(low); high != planes.end(); ++low, ++high) {
    for (int step = 2; 2 * step <= *high - *low; step += 2) kept.insert({*low + step, *high - step});
  }
  return {kept.begin(), kept.end()};
}

Index coarse_node(const std::array<std::vector<int>, 3>& kept, Index node) {
  for (int a = 0; a < 3; ++a) node[a] = int(std::ranges::lower_bound(kept[a], node[a]) - kept[a].begin());
  return node;
}

/// Gives the coarse grid its nodes: a rank has the cells that begin in its fine ones. Returns false if one
/// folds.
bool place_nodes(const Grid& fine, Coarsening& coarse) {
  const Territory holders = holders_of(fine);
  std::vector<Tile> tiles = holders.root_tiles();
  for (auto& [root, cells, rank] : tiles)
    cells = {coarse_node(coarse.kept[root], cells.lo), coarse_node(coarse.kept[root], cells.hi)};
  std::erase_if(tiles, [](const Tile& tile) { return tile.cells.empty(); });
  const Territory territory(holders.comm(), coarse.grid, std::move(tiles));
  bool folds = false;
  for (int b = 0; b < coarse.kept.size(); ++b) {
    if (territory.window()[b].empty()) continue;
    const auto& kept = coarse.kept[b];
    Block& block = coarse.grid.blocks[b];
    block.nodes = nodes_of(territory.window()[b], fine.dim);
    for (const Index node : block.nodes)
      block.points.push_back(fine.blocks[b].point({kept[0][node[0]], kept[1][node[1]], kept[2][node[2]]}));
    folds |= first_folded_cell(block, fine.dim).has_value();
  }
  if (fine.territory) coarse.grid = distributed(territory, coarse.grid, territory);
  return !holders.comm().any(folds);
}

/// The coarse cells that `prolong` reads for a window of the fine grid.
Window window_under(const Coarsening& coarsening, const Window& fine) {
  const Grid& grid = coarsening.grid;
  const auto& kept = coarsening.kept;
  Window window(fine.size());
  for (int b = 0; b < fine.size(); ++b) {
    if (fine[b].empty()) continue;
    for (int a = 0; a < 3; ++a) {
      const auto holder = [&](int cell) {
        return int(std::ranges::upper_bound(kept[b][a], cell) - kept[b][a].begin()) - 1;
      };
      window[b].lo[a] = holder(fine[b].lo[a]);
      window[b].hi[a] = holder(fine[b].hi[a] - 1) + 1;
    }
    window[b] = intersection(grown(window[b], grid.dim, 1), grid.blocks[b].cells);
  }
  return window;
}

}  // namespace

std::optional<Coarsening> coarsen(const Grid& grid, const std::vector<Axes>& axes) {
  Coarsening coarse{{grid.dim, {}, Coupling::conservative, grid.form, grid.source}, {}};
  for (auto& planes : required_planes(grid)) {
    const int root = int(coarse.kept.size());
    for (int a = 0; a < grid.dim && !axes.empty(); ++a) {
      for (int plane = 0; plane < grid.blocks[root].cells.hi[a] && !has_axis(axes[root], a); ++plane)
        planes[a].insert(plane);
    }
    coarse.kept.push_back({kept_nodes(planes[0]), kept_nodes(planes[1]), kept_nodes(planes[2])});
  }
  std::int64_t fine_cells = 0;
  for (int b = 0; b < coarse.kept.size(); ++b) {
    const Block& fine = grid.blocks[b];
    const auto& kept = coarse.kept[b];
    fine_cells += fine.cells.size();
    Block& block = coarse.grid.blocks.emplace_back();
    block.name = fine.name;
    block.cells = {{}, coarse_node(kept, fine.cells.hi)};
    const auto coarse_range = [&](const Box& cells, Face face) {
      Box range{coarse_node(kept, cells.lo), coarse_node(kept, cells.hi)};
      range.lo[face.axis] = 0;
      range.hi[face.axis] = block.cells.hi[face.axis];
      return layer(range, face);
    };
    block.form = fine.form;
    block.boundaries = fine.boundaries;
    for (Boundary& boundary : block.boundaries) boundary.cells = coarse_range(boundary.cells, boundary.face);
    block.connections = fine.connections;
    for (Connection& link : block.connections) {
      const Index node = shifted(link.cells.lo, link.face.axis, link.face.high ? 1 : 0);
      const Index image = coarse_node(coarse.kept[link.donor], link.transform.node(node));
      link.transform.offset = {};
      link.transform.offset = image - link.transform.node(coarse_node(kept, node));
      link.cells = coarse_range(link.cells, link.face);
    }
  }
  const double most_left = axes.empty() ? 0.5 : 0.7;
  if (double(coarse.grid.cell_count()) > most_left * double(fine_cells) || !place_nodes(grid, coarse))
    return std::nullopt;
  return coarse;
}

Field prolong(const Coarsening& coarsening, const Field& coarse, const PerCell<char>& known,
              const Grid& fine) {
  const int dim = fine.dim;
  const Window window = holders_of(fine).window();
  const Field field = fetch_field(holders_of(coarsening.grid), coarse, window_under(coarsening, window));
  Field result = field_on<double>(window, field.components);
  for (int b = 0; b < window.size(); ++b) {
    // Along each axis: the coarse cell that holds each fine one, the next nearest, and the weight of that.
    struct Between {
      int near = 0, other = 0;
      double weight = 0;
    };
    std::array<std::vector<Between>, 3> lines;
    for (int a = 0; a < 3; ++a) {
      const std::vector<int>& kept = coarsening.kept[b][a];
      const auto middle = [&](int cell) { return (kept[cell] + kept[cell + 1]) / 2.0; };
      const int last = int(kept.size()) - 2;
      for (int near = 0; near <= last; ++near) {
        for (int i = kept[near]; i < kept[near + 1]; ++i) {
          const double away = i + 0.5 - middle(near);
          const int other = std::clamp(near + (away > 0 ? 1 : -1), 0, last);
          lines[a].push_back({near, other, other == near ? 0 : away / (middle(other) - middle(near))});
        }
      }
    }
    for (const Index at : window[b]) {
      double* out = result.values({b, at});
      double total = 0;
      for (int n = 0; n < 1 << dim; ++n) {
        Index source;
        double weight = 1;
        for (int a = 0; a < 3; ++a) {
          const Between& between = lines[a][at[a]];
          source[a] = corner(n)[a] == 0 ? between.near : between.other;
          weight *= corner(n)[a] == 0 ? 1 - between.weight : between.weight;
        }
        // An unknown holder still counts a little, so that a cell amid holes gets their placeholder.
        if (known[{b, source}] == 0) weight *= n == 0 ? 1e-9 : 0;
        total += weight;
        for (int v = 0; v < field.components; ++v) out[v] += weight * field.values({b, source})[v];
      }
      for (int v = 0; v < field.components; ++v) out[v] /= total;
      const Index holder{lines[0][at[0]].near, lines[1][at[1]].near, lines[2][at[2]].near};
      if (known[{b, holder}] != 0) limit_child(field.values({b, holder}), dim, field.components, out);
    }
  }
  return result;
}

}  // namespace inlay::mesh
