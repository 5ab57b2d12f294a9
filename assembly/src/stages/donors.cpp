#include "stages/donors.hpp"

#include <tuple>
#include <utility>

namespace inlay::assembly {
namespace {

/// Alone, a batch should stay in the cache. Among ranks, a larger one spreads its work more evenly. It may
/// take a few bytes a point on a rank that gets the batches of all its neighbours.
std::size_t batch_size(const Backend& backend) {
  constexpr int least = 2048, most = 1 << 15, points_a_question = 16, neighbours = 8;
  const int askers = std::min(backend.comm.size(), neighbours);
  return askers == 1 ? least : std::clamp(backend.own_count / (points_a_question * askers), least, most);
}

/// Of the tile with the nearest centre among those that hold `point`, or -1.
int nearest_rank(std::span<const Tile* const> tiles, const Point& point) {
  std::pair nearest(infinity, -1);
  for (const Tile* tile : tiles) {
    const Point apart = tile->bounds.centre() - point;
    if (tile->bounds.contains(point)) nearest = std::min(nearest, {dot(apart, apart), tile->rank});
  }
  return nearest.second;
}

void keep_best(const ByRank<Reply>& replies, std::vector<const Reply*>& best) {
  const auto order = [](const Reply& r) { return std::tie(r.miss, r.centre.x, r.centre.y, r.centre.z); };
  for (const auto& some : replies) {
    for (const Reply& reply : some) {
      if (reply.source.point < 0) continue;
      const Reply*& held = best[reply.source.point];
      if (held == nullptr || order(reply) < order(*held)) held = &reply;
    }
  }
}

}  // namespace

Donors::Donors(Backend& backend, Guesses* guesses)
    : backend_(backend),
      guesses_(guesses),
      batch_size_(batch_size(backend)),
      at_rest_(std::ranges::count(backend.frames, Rigid{}) == std::ssize(backend.frames)) {
  questions_.reserve(batch_size_ + batch_size_ / 4);  // A tile's questions may overfill it.
  for (int grid = 0; grid < backend.directory.grid_count(); ++grid)
    rivals_.push_back(backend.directory.rivals(grid, backend.frames, backend.widest_correction()));
}

Question Donors::question(const Sample& sample, int grid) const {
  const Point correction = backend_.correction(sample, grid),
              place = carry(sample.position, sample.grid, grid);
  return {correction == Point{} ? place : carry(sample.position + correction, sample.grid, grid), place, 0,
          grid};
}

void Donors::ask(const Sample& sample, Question question) {
  const auto guess = guesses_ != nullptr ? guesses_->recall(sample.point, question.grid) : Guesses::Guess{};
  question.number = int(askers_.size());
  question.guess = guess.cell;
  questions_.push_back(question);
  askers_.push_back({sample.point, guess.rank, sample.size});
}

/// Gives each of a `run` of questions about one grid the rank of the nearest of the `tiles` that may hold it.
/// Questions in a row lie close together, so most runs meet the tiles of one rank alone.
void Donors::choose_ranks(std::span<const int> run, std::span<const Tile* const> tiles) {
  constexpr std::size_t longest = 256, parts = 6;
  std::vector<const Tile*> near;
  if (run.size() <= longest) {
    Bounds region;
    for (const int n : run) region.add(questions_[n].target);
    const auto add = [&](const Tile& tile) {
      near.push_back(&tile);
      return false;
    };
    near.reserve(tiles.size());
    if (tiles.empty()) backend_.directory.search(questions_[run.front()].grid, region, add);
    for (const Tile* tile : tiles) {
      if (tile->bounds.meets(region)) add(*tile);
    }
    if (near.empty()) return;
    if (std::ranges::all_of(near, [&](const Tile* tile) { return tile->rank == near.front()->rank; })) {
      for (const int n : run) askers_[n].rank = near.front()->rank;
      return;
    }
  }
  if (run.size() <= 2 * parts) {
    for (const int n : run) askers_[n].rank = nearest_rank(near, questions_[n].target);
    return;
  }
  const std::size_t length = std::min(longest, (run.size() + parts - 1) / parts);
  for (std::size_t first = 0; first < run.size(); first += length)
    choose_ranks(run.subspan(first, std::min(length, run.size() - first)), near);
}

ByRank<Question> Donors::for_likeliest_ranks() {
  ByRank<Question> by_rank(backend_.comm.size());
  if (by_rank.size() == 1) {
    by_rank[0].reserve(questions_.capacity());
    by_rank[0].swap(questions_);
    return by_rank;
  }
  std::vector<std::vector<int>> by_grid(rivals_.size());
  for (const Question& question : questions_) {
    if (askers_[question.number].rank < 0) by_grid[question.grid].push_back(question.number);
  }
  for (const std::vector<int>& run : by_grid) {
    if (!run.empty()) choose_ranks(run, {});
  }
  std::vector<int> counts(by_rank.size() + 1);
  for (const Asker& asker : askers_) ++counts[asker.rank + 1];
  for (int r = 0; r < by_rank.size(); ++r) by_rank[r].reserve(counts[r + 1]);
  for (const Question& question : questions_) {
    if (const int rank = askers_[question.number].rank; rank >= 0) by_rank[rank].push_back(question);
  }
  return by_rank;
}

ByRank<Question> Donors::for_other_ranks(const std::vector<const Reply*>& best) const {
  ByRank<Question> by_rank(backend_.comm.size());
  for (int n = 0; n < questions_.size() && by_rank.size() > 1; ++n) {
    if (best[n] != nullptr && best[n]->miss < 0) continue;
    Bounds region{questions_[n].target, questions_[n].target};
    region.add(questions_[n].uncorrected);
    backend_.directory.search(questions_[n].grid, region, [&](const Tile& tile) {
      auto& list = by_rank[tile.rank];
      if (tile.rank != askers_[n].rank && (list.empty() || list.back().number != n))
        list.emplace_back(questions_[n]).guess = -1;
      return false;
    });
  }
  return by_rank;
}

/// Each list of replies ends with one to no question.
ByRank<Reply> Donors::exchange(ByRank<Question> questions, Search search) const {
  const mesh::Comm& comm = backend_.comm;
  questions = comm.all_to_all(std::move(questions));
  ByRank<Reply> replies(comm.size());
  comm.together([&] {
    for (int r = 0; r < comm.size(); ++r) {
      if (questions[r].empty()) continue;
      replies[r].reserve(questions[r].size() + 1);
      backend_.answer(std::exchange(questions[r], {}), search, replies[r]);
      replies[r].push_back({{.point = -1}});
    }
  });
  return comm.all_to_all(std::move(replies));
}

std::vector<Source> Donors::collect(Search search) {
  // A search that fails costs many that succeed, so other ranks are asked only if the likeliest is not sure.
  std::vector<const Reply*> best(askers_.size());
  const ByRank<Reply> first = exchange(for_likeliest_ranks(), search);
  keep_best(first, best);
  const ByRank<Reply> second = exchange(for_other_ranks(best), search);
  keep_best(second, best);
  std::vector<Source> sources;
  for (int n = 0; n < best.size(); ++n) {
    for (const Reply* reply = best[n]; reply != nullptr && reply->source.point == n; ++reply) {
      Source source = reply->source;
      source.point = askers_[n].point;
      if (guesses_ != nullptr) guesses_->remember(source.point, source.grid, {source.rank, source.cell});
      if (can_compute(source.worst) && source.size < askers_[n].size) sources.push_back(source);
    }
  }
  questions_.clear();
  askers_.clear();
  return sources;
}

std::vector<Source> Donors::find(std::span<const int> points, Search search) {
  const double widest = backend_.widest_correction();
  std::vector<Source> sources;
  sources.reserve(2 * points.size());
  for (std::size_t next = 0; backend_.comm.any(next < points.size());) {
    const auto start = std::ssize(sources);
    for (; next < points.size() && !batch_is_full(); ++next) {
      const Sample sample = backend_.sample(points[next]);
      backend_.add_nested_sources(sample.point, sources);
      for (const int grid : rivals_[sample.grid]) {
        const Bounds near = backend_.directory.bounds(grid).widened(widest);
        if (near.contains(carry(sample.position, sample.grid, grid))) ask(sample, question(sample, grid));
      }
    }
    const std::vector<Source> found = collect(search);
    const auto middle = sources.insert(sources.end(), found.begin(), found.end());
    std::ranges::inplace_merge(sources.begin() + start, middle, sources.end(), {}, &Source::point);
  }
  // A point has few sources, so each is moved back into its place.
  for (std::size_t n = 1; n < sources.size(); ++n) {
    for (auto m = n;
         m > 0 && sources[m - 1].point == sources[m].point && sources[m].size < sources[m - 1].size; --m)
      std::swap(sources[m - 1], sources[m]);
  }
  return sources;
}

void Donors::review(std::span<Source> sources) const {
  const auto worst =
      ask_sources(backend_.comm, sources, [&](int stencil) { return backend_.worst(stencil); });
  for (std::size_t n = 0; n < sources.size(); ++n) sources[n].worst = worst[n];
}

std::vector<int> Donors::members(std::span<const Source> sources) const {
  std::vector<int> stencils;
  ask_sources(backend_.comm, sources, [&](int stencil) { return stencils.emplace_back(stencil); });
  return backend_.members(stencils);
}

}  // namespace inlay::assembly
