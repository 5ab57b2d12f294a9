#include <inlay/adapt/gap_refinement.hpp>

#include <inlay/adapt/refinement.hpp>
#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/coarse_places.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::adapt {
namespace {

using namespace mesh;

/// For each block and axis, whether each layer of cells is to be halved.
using Layers = std::vector<std::array<std::vector<bool>, 3>>;

/// The layers with a cell that is too long in one of the places.
Layers layers_in(const Grid& grid, const std::vector<assembly::CoarsePlace>& places) {
  Layers layers(grid.blocks.size());
  for (int b = 0; b < layers.size(); ++b) {
    const Block& block = grid.blocks[b];
    for (int a = 0; a < 3; ++a) layers[b][a].resize(block.cells.extent(a));
    std::vector<assembly::CoarsePlace> own = places;
    std::erase_if(own, [&](const auto& place) { return std::ranges::count(place.blocks, b) == 0; });
    if (own.empty()) continue;
    for (const Index at : block.cells) {
      const Point centre = cell_centre(block, grid.dim, at);
      Point lengths;
      for (int a = 0; a < grid.dim; ++a)
        lengths[a] = 2 * norm(face_centre(block, grid.dim, at, {a, true}) - centre);
      for (const assembly::CoarsePlace& place : own) {
        if (norm(centre - place.centre) > place.radius + norm(lengths) / 2) continue;
        for (int a = 0; a < grid.dim; ++a) {
          if (lengths[a] > place.longest_edge) layers[b][a][at[a]] = true;
        }
      }
    }
  }
  return layers;
}

/// A new plane runs on through every connection that it meets.
void continue_across_connections(const Grid& grid, Layers& layers) {
  for (bool changed = true; changed;) {
    changed = false;
    for (int b = 0; b < layers.size(); ++b) {
      for (const Connection& link : grid.blocks[b].connections) {
        for (int a = 0; a < grid.dim; ++a) {
          const int there = link.transform.axis[a];
          for (int n = link.cells.lo[a]; n < link.cells.hi[a] && a != link.face.axis; ++n) {
            auto other = layers[link.donor][there][link.transform.cell(shifted({}, a, n))[there]];
            if (layers[b][a][n] && !other) other = changed = true;
          }
        }
      }
    }
  }
}

/// The planes of a block with every cell halved that are to stay.
class KeptPlanes {
 public:
  KeptPlanes(const std::array<std::vector<bool>, 3>& halved, int dim) {
    for (int a = 0; a < 3; ++a) {
      planes_[a] = {0};
      for (const bool both : halved[a]) {
        if (both) planes_[a].push_back(planes_[a].back() + 1);
        planes_[a].push_back(planes_[a].back() + (both || a >= dim ? 1 : 2));
      }
    }
  }

  Index fine_node(const Index& node) const {
    return {planes_[0][node[0]], planes_[1][node[1]], planes_[2][node[2]]};
  }
  Index node(Index fine) const {
    for (int a = 0; a < 3; ++a)
      fine[a] = int(std::ranges::lower_bound(planes_[a], fine[a]) - planes_[a].begin());
    return fine;
  }
  /// Of a range of fine cells on that face.
  Box cells(const Box& fine, Face face) const { return layer({node(fine.lo), node(fine.hi)}, face); }

 private:
  std::array<std::vector<int>, 3> planes_;
};

Grid with_layers_halved(const Grid& grid, const Layers& layers, const geometry::Surface& surface) {
  std::vector<KeptPlanes> kept;
  for (const auto& halved : layers) kept.emplace_back(halved, grid.dim);
  Grid result = halve_unchecked(grid, &surface);
  for (int b = 0; b < kept.size(); ++b) {
    Block& block = result.blocks[b];
    const Box cells{{}, kept[b].node(block.cells.hi)};
    std::vector<Point> points;
    for (const Index node : nodes_of(cells, grid.dim)) points.push_back(block.point(kept[b].fine_node(node)));
    block.cells = cells;
    block.nodes = nodes_of(cells, grid.dim);
    block.points = std::move(points);
    for (auto* conditions : {&block.boundaries, &block.unknown}) {
      for (Boundary& boundary : *conditions) boundary.cells = kept[b].cells(boundary.cells, boundary.face);
    }
    for (Connection& link : block.connections) {
      const Index shared = shifted(link.cells.lo, link.face.axis, link.face.high ? 1 : 0);
      const Index image = kept[link.donor].node(link.transform.node(shared));
      link.transform.offset = {};
      link.transform.offset = image - link.transform.node(kept[b].node(shared));
      link.cells = kept[b].cells(link.cells, link.face);
    }
  }
  return result;
}

bool has_new_fold(const Grid& before, const Grid& after) {
  for (int b = 0; b < before.blocks.size(); ++b) {
    if (first_folded_cell(after.blocks[b], after.dim) && !first_folded_cell(before.blocks[b], before.dim))
      return true;
  }
  return false;
}

}  // namespace

std::optional<Grid> refined_in_gaps(const Comm& comm, const Grid& grid, const geometry::Surface* surface,
                                    const assembly::Options& options, std::int64_t most_cells) {
  // Cells are then 64 times shorter. A gap that needs more is one between walls that meet.
  constexpr int most_rounds = 6;
  auto places = assembly::coarse_places(grid, assembly::assemble(comm, grid, options));
  if (std::ranges::none_of(places, &assembly::CoarsePlace::is_gap)) return std::nullopt;
  const geometry::Surface walls = surface != nullptr ? *surface : geometry::Surface(grid);
  Grid finer = grid;
  finer.coupling = Coupling::conservative;  // For its smooth subdivision.
  for (int round = 0; round < most_rounds && !places.empty(); ++round) {
    Layers layers = layers_in(finer, places);
    continue_across_connections(finer, layers);
    finer = with_layers_halved(finer, layers, walls);
    if (finer.cell_count() > most_cells || has_new_fold(grid, finer)) break;
    const Overset overset = assembly::assemble(comm, finer, options);
    if (overset.count(Status::orphan) == 0) {
      finer.coupling = grid.coupling;
      return finer;
    }
    places = assembly::coarse_places(finer, overset);
  }
  return std::nullopt;
}

}  // namespace inlay::adapt
