#pragma once

#include "stages/backend.hpp"
#include "stages/guesses.hpp"

namespace inlay::assembly {

template <class T>
using ByRank = std::vector<std::vector<T>>;

/// Finds donors on whichever ranks hold them, by the statuses of the back end's last `agree`.
class Donors {
 public:
  /// Serves until a grid moves. Searches start from the `guesses`, if there are any, and update them.
  explicit Donors(Backend& backend, Guesses* guesses = nullptr);

  Backend& backend() const { return backend_; }
  const std::vector<int>& rivals(int grid) const { return rivals_[grid]; }

  Question question(const Sample& sample, int grid) const;
  /// Puts a question into the next batch.
  void ask(const Sample& sample, Question question);
  bool batch_is_full() const { return askers_.size() >= batch_size_; }
  /// Sends the batch. Returns the sources that can compute and are smaller than their samples, in the order
  /// of the questions. Collective.
  std::vector<Source> collect(Search search);

  /// The sources of sorted `points` in all other grids, by point and then by size. Collective.
  std::vector<Source> find(std::span<const int> points, Search search = Search::exact);
  /// Brings `Source::worst` up to date. Collective.
  void review(std::span<Source> sources) const;
  /// The points of this rank that belong to any rank's `sources`. Collective.
  std::vector<int> members(std::span<const Source> sources) const;

 private:
  struct Asker {
    int point = 0;
    int rank = -1;  // That is asked first.
    double size = 0;
  };
  /// From the frame of one grid to that of another.
  Point carry(const Point& point, int from, int to) const {
    return at_rest_ ? point : backend_.frames[to].back(backend_.frames[from](point));
  }
  void choose_ranks(std::span<const int> run, std::span<const Tile* const> tiles);
  ByRank<Question> for_likeliest_ranks();
  ByRank<Question> for_other_ranks(const std::vector<const Reply*>& best) const;
  ByRank<Reply> exchange(ByRank<Question> questions, Search search) const;

  Backend& backend_;
  Guesses* guesses_;
  std::vector<std::vector<int>> rivals_;
  std::size_t batch_size_;
  bool at_rest_;
  std::vector<Question> questions_;
  std::vector<Asker> askers_;
};

/// What `answer(stencil)` gives on the rank of each source. Collective.
template <class Answer>
auto ask_sources(const mesh::Comm& comm, std::span<const Source> sources, Answer&& answer) {
  using Value = decltype(answer(0));
  ByRank<int> stencils(comm.size());
  for (const Source& source : sources) stencils[source.rank].push_back(source.stencil);
  ByRank<Value> values;
  for (const std::vector<int>& some : comm.all_to_all(std::move(stencils))) {
    values.emplace_back().reserve(some.size());
    for (const int stencil : some) values.back().push_back(answer(stencil));
  }
  values = comm.all_to_all(std::move(values));
  if (comm.size() == 1) return std::move(values[0]);
  std::vector<Value> in_order;
  in_order.reserve(sources.size());
  std::vector<std::size_t> taken(comm.size());
  for (const Source& source : sources) in_order.push_back(values[source.rank][taken[source.rank]++]);
  return in_order;
}

}  // namespace inlay::assembly
