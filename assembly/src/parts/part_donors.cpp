#include "parts/part_donors.hpp"

#include <inlay/mesh/error.hpp>

#include "fringe/weights.hpp"
#include "holes/body.hpp"
#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

template <class T>
using ByRank = std::vector<std::vector<T>>;

/// Takes each question to its rank, where `answer(question, asker, replies)` is called, and returns the
/// replies.
template <class Reply, class Question, class Answer>
ByRank<Reply> ask(const mesh::Comm& comm, ByRank<Question> questions, Answer&& answer,
                  int usual_replies = 1) {
  const auto asked = comm.all_to_all(std::move(questions));
  ByRank<Reply> replies(comm.size());
  comm.together([&] {
    for (int r = 0; r < comm.size(); ++r) {
      reserve_large(replies[r], usual_replies * asked[r].size());
      for (const Question& question : asked[r]) answer(question, r, replies[r]);
    }
  });
  return comm.all_to_all(std::move(replies));
}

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

ByRank<int> stencils_by_rank(std::span<const Source> sources, int ranks) {
  ByRank<int> stencils(ranks);
  for (const Source& source : sources) stencils[source.rank].push_back(source.stencil);
  return stencils;
}

}  // namespace

PartDonors::PartDonors(const PartGraph& graph, const PartTiles& tiles, std::span<const Rigid> motions,
                       const PartWalls& walls, Guesses& guesses)
    : graph_(graph), tiles_(tiles), motions_(motions), walls_(walls), guesses_(guesses) {
  if (graph.at_nodes()) return;
  far_cells_ = graph.tell_copies<Member>([&](int node, auto send) {
    for (const int cell : graph.mesh().cells_around(node))
      send({{graph.comm().rank(), graph.entry(cell)}, graph.position(cell)});
  });
  std::ranges::stable_sort(far_cells_, {}, &PartGraph::Note<Member>::node);
}

bool PartDonors::weigh(int stencil, const Point& target, Cloud& cloud) const {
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

Source PartDonors::source_of(const PartTiles::Hit& hit, const Point& target,
                             const std::function<Status(int)>& worst) const {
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

std::function<Status(int)> PartDonors::worst_of_stencils(const Iblank& iblank) const {
  const auto worst = [&iblank](const auto& points) {
    Status status = Status::compute;
    for (const int point : points) status = worse(status, iblank[point]);
    return status;
  };
  const PartMesh& parts = graph_.mesh();
  if (graph_.at_nodes()) return [&parts, worst](int stencil) { return worst(parts.cell(stencil)); };
  Iblank far(parts.node_count(), Status::compute);
  for (const auto& [node, status] :
       graph_.tell_copies<Status>([&](int own, auto send) { send(worst(parts.cells_around(own))); }))
    far[node] = worse(far[node], status);
  return [&parts, worst, far = std::move(far)](int stencil) {
    return worse(far[stencil], worst(parts.cells_around(stencil)));
  };
}

struct PartDonors::Question {
  Point target;
  int number, guess;
};

struct PartDonors::Reply {
  Source source;  // Its `point` is the question's number.
  double miss;
  Point centre;

  auto order() const { return std::pair(miss, in_order(centre)); }
};

ByRank<PartDonors::Question> PartDonors::questions_for(int grid, std::span<const int> points) const {
  const int ranks = graph_.comm().size();
  const BoundsTree& directory = tiles_.directory(grid);
  const Bounds whole = directory.bounds();
  ByRank<Question> questions(ranks);
  for (auto& list : questions) list.reserve(points.size() / ranks);
  for (int n = 0; n < points.size(); ++n) {
    if (graph_.grid_of(points[n]) == grid) continue;
    const Point target = this->target(points[n], grid);
    if (!whole.contains(target)) continue;
    const Guesses::Guess guess = guesses_.recall(points[n], grid);
    if (ranks == 1) {
      questions[0].push_back({target, n, guess.cell});
      continue;
    }
    directory.search_within({target, target}, [&](int t) {
      const PartTile& tile = tiles_.tiles(grid)[t];
      auto& list = questions[tile.rank];
      if ((!list.empty() && list.back().number == n) || !tile.bounds.contains(target)) return false;
      list.push_back({target, n, guess.rank == tile.rank ? guess.cell : -1});
      return false;
    });
  }
  return questions;
}

void PartDonors::find_batch(int grid, std::span<const int> points, const std::function<Status(int)>& worst,
                            std::vector<Source>& sources) const {
  int last = -1;
  const auto replies =
      ask<Reply>(graph_.comm(), questions_for(grid, points), [&](const Question& question, int, auto& out) {
        const auto hit = tiles_.find(grid, question.target, question.guess >= 0 ? question.guess : last);
        if (!hit) return;
        last = hit->cell;
        Source source = source_of(*hit, question.target, worst);
        source.point = question.number;
        out.push_back({source, hit->miss, hit->centre});
      });
  std::vector<const Reply*> best(points.size());
  for (const auto& some : replies) {
    for (const Reply& reply : some) {
      const Reply*& held = best[reply.source.point];
      if (held == nullptr || reply.order() < held->order()) held = &reply;
    }
  }
  for (const Reply* reply : best) {
    if (reply == nullptr) continue;
    Source source = reply->source;
    source.point = points[source.point];
    source.grid = grid;
    guesses_.remember(source.point, grid, {source.rank, source.cell});
    if (can_compute(source.worst)) sources.push_back(source);
  }
}

std::vector<Source> PartDonors::find(int grid, std::span<const int> points, const Iblank& iblank) const {
  constexpr std::size_t batch = 16384;  // Its messages stay in the cache.
  const auto most = std::size_t(graph_.comm().max(double(points.size())));
  std::vector<Source> sources;
  if (most == 0) return sources;
  reserve_large(sources, points.size());
  const auto worst = worst_of_stencils(iblank);
  for (std::size_t first = 0; first < most; first += batch) {
    const auto rest = points.subspan(std::min(first, points.size()));
    find_batch(grid, rest.first(std::min(batch, rest.size())), worst, sources);
  }
  return sources;
}

std::vector<Source> PartDonors::find(std::span<const int> points, const Iblank& iblank) const {
  std::vector<Source> all;
  for (int grid = 0; grid < tiles_.grid_count(); ++grid) {
    const auto some = find(grid, points, iblank);
    const auto middle = all.insert(all.end(), some.begin(), some.end());
    std::ranges::inplace_merge(all, middle, {}, [](const Source& s) { return std::pair(s.point, s.size); });
  }
  return all;
}

void PartDonors::review(std::span<Source> sources, const Iblank& iblank) const {
  const int ranks = graph_.comm().size();
  const auto worst = worst_of_stencils(iblank);
  const auto replies = ask<Status>(graph_.comm(), stencils_by_rank(sources, ranks),
                                   [&](int stencil, int, auto& out) { out.push_back(worst(stencil)); });
  std::vector<std::size_t> taken(ranks);
  for (Source& source : sources) source.worst = replies[source.rank][taken[source.rank]++];
}

std::vector<int> PartDonors::members(std::span<const Source> sources) const {
  std::vector<int> stencils;
  for (const auto& some : graph_.comm().all_to_all(stencils_by_rank(sources, graph_.comm().size())))
    stencils.insert(stencils.end(), some.begin(), some.end());
  return graph_.points_of(stencils);
}

Point PartDonors::follow_wall(int grid, const Point& target, bool shared_wall, Cloud& cloud) const {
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

Interpolation PartDonors::interpolation(std::span<const Source> sources) const {
  struct Request {
    Point target, place;  // In the donor's frame, with and without the correction.
    std::int64_t entry;
    int cell, stencil, grid;
    bool shared_wall;
  };
  const mesh::Comm& comm = graph_.comm();
  ByRank<Request> requests(comm.size());
  for (auto& list : requests) reserve_large(list, sources.size() / comm.size());
  for (const Source& source : sources) {
    const bool shared_wall = walls_.overlap(graph_.grid_of(source.point), source.grid);
    const Point place = motions_[source.grid].back(position(source.point));
    requests[source.rank].push_back({shared_wall ? target(source.point, source.grid) : place, place,
                                     graph_.entry(source.point), source.cell, source.stencil, source.grid,
                                     shared_wall});
  }
  Cloud cloud;
  ByRank<DonorCell> cells(comm.size());
  ByRank<Correction> corrections(comm.size());
  auto terms = ask<Term>(
      comm, std::move(requests),
      [&](const Request& request, int rank, auto& out) {
        if (!weigh(request.stencil, request.target, cloud))
          throw RunError(
              "The donors of a receiver lie in one plane, and cannot interpolate. Is a cell flat?");
        cells[rank].push_back({request.entry, {comm.rank(), graph_.mesh().cells().entry(request.cell)}});
        const Point reached = follow_wall(request.grid, request.target, request.shared_wall, cloud);
        if (reached != request.place)
          corrections[rank].push_back(
              {request.entry, motions_[request.grid].turned(reached - request.place)});
        for (std::size_t n = 0; n < cloud.places.size(); ++n)
          out.push_back({request.entry, cloud.places[n], cloud.weights[n]});
      },
      8);
  return {merged(std::move(terms)), merged(comm.all_to_all(std::move(cells))),
          merged(comm.all_to_all(std::move(corrections)))};
}

}  // namespace inlay::assembly
