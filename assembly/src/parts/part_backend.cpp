#include "parts/part_backend.hpp"

#include <numeric>
#include <utility>

#include <inlay/mesh/error.hpp>

#include "fringe/weights.hpp"
#include "stages/donors.hpp"

namespace inlay::assembly {
namespace {

/// Joins lists that are sorted by entry.
template <class T>
std::vector<T> merged(ByRank<T> lists) {
  std::vector<T> all = std::move(lists[0]);
  for (std::size_t r = 1; r < lists.size(); ++r) {
    const auto middle = all.insert(all.end(), lists[r].begin(), lists[r].end());
    std::ranges::inplace_merge(all, middle, {}, &T::entry);
  }
  return all;
}

}  // namespace

PartBackend::PartBackend(const PartGraph& graph, const PartTiles& tiles, int layers,
                         std::span<const Rigid> motions, const std::vector<Component>& components,
                         const PartWalls& walls)
    : Backend(graph.comm(), tiles.directory(), motions, graph.point_count(), graph.point_count()),
      graph_(graph),
      tiles_(tiles),
      layers_(layers),
      components_(components),
      walls_(walls) {
  if (graph.at_nodes()) return;
  far_cells_ = graph.tell_copies<Member>([&](int node, auto send) {
    for (const int cell : graph.mesh().cells_around(node))
      send({{graph.comm().rank(), graph.entry(cell)}, graph.position(cell)});
  });
  std::ranges::stable_sort(far_cells_, {}, &PartGraph::Note<Member>::node);
}

void PartBackend::sample(const Tile& tile, const Iblank& iblank, Status worst, double least,
                         std::vector<Sample>& samples) const {
  for (const int point : tiles_.points(tile)) {
    if (iblank[point] >= worst && tiles_.size(point) > least)
      samples.push_back({point, tile.grid, graph_.position(point), tiles_.size(point)});
  }
}

void PartBackend::agree(Iblank& iblank) {
  iblank_ = iblank;
  if (graph_.at_nodes()) return graph_.agree_on_greatest(iblank);
  const auto notes = graph_.tell_copies<Status>([&](int own, auto send) { send(worst_here(own)); });
  far_worst_.assign(notes.empty() ? 0 : graph_.mesh().node_count(), Status::compute);
  for (const auto& [node, status] : notes) far_worst_[node] = worse(far_worst_[node], status);
}

Status PartBackend::worst_here(int stencil) const {
  Status status = Status::compute;
  const auto add = [&](int point) { status = worse(status, iblank_[point]); };
  const PartMesh& parts = graph_.mesh();
  graph_.at_nodes() ? void(std::ranges::for_each(parts.cell(stencil), add))
                    : void(std::ranges::for_each(parts.cells_around(stencil), add));
  return status;
}

Status PartBackend::worst(int stencil) const {
  return worse(far_worst_.empty() ? Status::compute : far_worst_[stencil], worst_here(stencil));
}

std::vector<int> PartBackend::beside_compute(const Iblank& iblank, Neighbours neighbours) const {
  const auto computes = [&](int point) { return iblank[point] == Status::compute; };
  // Of the compute points, only those that touch others can reach any.
  std::vector<int> points = graph_.reach(points_from(iblank, Status::blanked), 1);
  std::erase_if(points, std::not_fn(computes));
  points = graph_.reach(points, neighbours == Neighbours::stencil ? layers_ : 1);
  std::erase_if(points, computes);
  return points;
}

bool PartBackend::weigh(int stencil, const Point& target, Cloud& cloud) const {
  const PartMesh& parts = graph_.mesh();
  cloud.places.clear();
  cloud.positions.clear();
  const auto add = [&](int point) {
    cloud.places.push_back({graph_.comm().rank(), graph_.entry(point)});
    cloud.positions.push_back(graph_.position(point));
  };
  if (graph_.at_nodes()) {
    const CellNodes cell = parts.cell(stencil);
    std::ranges::for_each(cell, add);
    const Within within = locate_within(parts.element(cell), target);
    cloud.weights.assign(within.weights.begin(), within.weights.begin() + facts(cell.shape).nodes);
    if (within.depth >= 0) return true;
    if (std::isfinite(within.depth)) return make_linear(parts.dim(), cloud.positions, target, cloud.weights);
  } else {
    std::ranges::for_each(parts.cells_around(stencil), add);
    for (const auto& far :
         std::ranges::equal_range(far_cells_, stencil, {}, &PartGraph::Note<Member>::node)) {
      cloud.places.push_back(far.value.place);
      cloud.positions.push_back(far.value.position);
    }
    cloud.weights.resize(cloud.places.size());
  }
  return cloud_weights(parts.dim(), cloud.positions, target, cloud.weights);
}

Source PartBackend::source_of(const PartTiles::Hit& hit, const Point& target) const {
  const CellNodes cell = graph_.mesh().cell(hit.cell);
  // The nearest node, and for cell centres the nearest that they surround. Near ties go to the first.
  // Where the overlap is tight, the cells round a farther node may all compute when the nearest's cannot.
  int nearest = 0;
  double best = -infinity;
  for (int n = 0; n < facts(cell.shape).nodes; ++n) {
    double score = hit.within.weights[n];
    if (!graph_.at_nodes() && graph_.is_inner(cell.nodes[n]))
      score += can_compute(worst(cell.nodes[n])) ? 8 : 4;
    if (score > best + 1e-9) std::tie(best, nearest) = std::pair(score, cell.nodes[n]);
  }
  Source source{
      .rank = graph_.comm().rank(), .cell = hit.cell, .stencil = graph_.at_nodes() ? hit.cell : nearest};
  source.size = tiles_.size(graph_.at_nodes() ? nearest : hit.cell);
  source.worst = worst(source.stencil);
  if (graph_.at_nodes() || graph_.is_inner(nearest)) return source;
  Cloud cloud;
  if (!weigh(nearest, target, cloud) || !(std::ranges::min(cloud.weights) > -1)) source.worst = Status::cut;
  return source;
}

void PartBackend::answer(std::span<const Question> questions, Search /*search*/,
                         std::vector<Reply>& replies) {
  std::vector<int> last(directory.grid_count(), -1);
  for (const auto& [target, uncorrected, number, grid, guess] : questions) {
    const auto hit = tiles_.find(grid, target, guess >= 0 ? guess : last[grid]);
    if (!hit) continue;
    last[grid] = hit->cell;
    replies.push_back({source_of(*hit, target), hit->miss, hit->centre});
    replies.back().source.point = number;
    replies.back().source.grid = grid;
  }
}

Point PartBackend::follow_wall(int grid, const Point& target, bool shared_wall, Cloud& cloud) const {
  // Half a cell of extrapolation, as from the first centres to a wall, gives 2.
  constexpr double wild = 3;
  const auto gain = [](const std::vector<double>& weights) {
    return std::transform_reduce(weights.begin(), weights.end(), 0.0, std::plus(),
                                 [](double w) { return std::abs(w); });
  };
  if (graph_.at_nodes() || (!shared_wall && gain(cloud.weights) < wild)) return target;
  std::vector<Point> flat = cloud.positions;
  std::vector<double> weights(flat.size());
  if (!walls_.flatten(grid, target, flat) || !cloud_weights(graph_.mesh().dim(), flat, target, weights) ||
      gain(weights) > std::max(wild, gain(cloud.weights)))
    return target;
  cloud.weights = weights;
  Point reached = target;
  for (std::size_t n = 0; n < weights.size(); ++n) reached += weights[n] * (cloud.positions[n] - target);
  return reached;
}

Interpolation PartBackend::interpolation(std::span<const Source> sources) const {
  struct Request {
    Point target, place;  // In the donor's frame, with and without the correction.
    std::int64_t entry;
    int cell, stencil, grid;
    bool shared_wall;
  };
  ByRank<Request> requests(comm.size());
  for (auto& list : requests) reserve_large(list, sources.size() / comm.size());
  for (const Source& source : sources) {
    const Sample own = sample(source.point);
    const auto carry = [&](const Point& point) { return frames[source.grid].back(frames[own.grid](point)); };
    const bool shared_wall = walls_.overlap(own.grid, source.grid);
    const Point place = carry(own.position);
    requests[source.rank].push_back({shared_wall ? carry(own.position + correction(own, source.grid)) : place,
                                     place, graph_.entry(source.point), source.cell, source.stencil,
                                     source.grid, shared_wall});
  }
  requests = comm.all_to_all(std::move(requests));
  ByRank<Term> terms(comm.size());
  ByRank<DonorCell> cells(comm.size());
  ByRank<Correction> corrections(comm.size());
  comm.together([&] {
    Cloud cloud;
    for (int rank = 0; rank < comm.size(); ++rank) {
      reserve_large(terms[rank], 8 * requests[rank].size());
      for (const Request& request : std::exchange(requests[rank], {})) {
        if (!weigh(request.stencil, request.target, cloud))
          throw RunError(
              "The donors of a receiver lie in one plane, and cannot interpolate. Is a cell flat?");
        cells[rank].push_back({request.entry, {comm.rank(), graph_.mesh().cells().entry(request.cell)}});
        const Point reached = follow_wall(request.grid, request.target, request.shared_wall, cloud);
        if (reached != request.place)
          corrections[rank].push_back({request.entry, frames[request.grid].turned(reached - request.place)});
        for (std::size_t n = 0; n < cloud.places.size(); ++n)
          terms[rank].push_back({request.entry, cloud.places[n], cloud.weights[n]});
      }
    }
  });
  return {merged(comm.all_to_all(std::move(terms))), merged(comm.all_to_all(std::move(cells))),
          merged(comm.all_to_all(std::move(corrections)))};
}

}  // namespace inlay::assembly
