#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

#include <inlay/mesh/error.hpp>

namespace inlay::mesh {

/// Starts MPI unless the caller has, and ends what it started.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

 private:
  bool owner_ = false;
};

/// One part of a point-to-point exchange.
struct Message {
  int rank = 0;
  std::span<std::byte> bytes;
};

/// A group of ranks. Every method but `rank`, `size` and `exchange` is collective.
class Comm {
 public:
  /// This rank alone. Works without MPI.
  Comm() = default;
  static Comm world();
  /// Wraps the caller's communicator, given as `MPI_Comm_c2f(comm)`.
  static Comm from_handle(int handle);

  int rank() const { return rank_; }
  int size() const { return size_; }
  /// For `MPI_Comm_f2c`. MPI must be running.
  int handle() const;

  void sum(std::span<double> values) const;
  double sum(double value) const;
  std::int64_t sum(std::int64_t value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  /// Runs `work`, which must not communicate, on every rank. If it throws on any, all throw the lowest
  /// such rank's error.
  void together(const std::function<void()>& work) const;
  /// Runs `work` on rank zero; an error there is thrown on all.
  void on_root(const std::function<void()>& work) const {
    together([&] {
      if (rank_ == 0) work();
    });
  }

  /// Sends and receives messages of known sizes, running `meanwhile` while they travel.
  void exchange(std::span<const Message> sends, std::span<const Message> receives,
                const std::function<void()>& meanwhile = {}) const;

  /// Sends `outgoing[r]` to rank r. Entry r of the result came from rank r.
  template <class T>
  std::vector<std::vector<T>> all_to_all(std::vector<std::vector<T>> outgoing) const {
    static_assert(std::is_trivially_copyable_v<T>);
    INLAY_ASSERT(std::ssize(outgoing) == size_);
    std::vector<std::int64_t> counts(size_);
    for (int r = 0; r < size_; ++r) counts[r] = std::int64_t(outgoing[r].size());
    counts = swap_counts(counts);
    std::vector<std::vector<T>> incoming(size_);
    std::vector<Message> sends, receives;
    for (int r = 0; r < size_; ++r) {
      if (r == rank_) continue;
      incoming[r].resize(counts[r]);
      if (!outgoing[r].empty()) sends.push_back({r, std::as_writable_bytes(std::span(outgoing[r]))});
      if (!incoming[r].empty()) receives.push_back({r, std::as_writable_bytes(std::span(incoming[r]))});
    }
    exchange(sends, receives);
    incoming[rank_] = std::move(outgoing[rank_]);
    return incoming;
  }

  /// Every rank's values, joined in rank order.
  template <class T>
  std::vector<T> all_gather(std::vector<T> mine) const {
    static_assert(std::is_trivially_copyable_v<T>);
    if (size_ == 1) return mine;
    const auto count = std::int64_t(mine.size());
    std::vector<T> all(sum(count));
    all_gather_items(mine.data(), count, sizeof(T), all.data());
    return all;
  }

  /// Gives every rank the values of rank `from`.
  template <class Container>
  void broadcast(Container& values, int from = 0) const {
    auto count = std::int64_t(values.size());
    broadcast_bytes(std::as_writable_bytes(std::span(&count, 1)), from);
    values.resize(count);
    broadcast_bytes(std::as_writable_bytes(std::span(values)), from);
  }

 private:
  std::vector<std::int64_t> swap_counts(const std::vector<std::int64_t>& counts) const;
  void all_gather_items(const void* mine, std::int64_t count, int item_bytes, void* all) const;
  void broadcast_bytes(std::span<std::byte> bytes, int from) const;

  int handle_ = 0, rank_ = 0, size_ = 1;
  bool has_handle_ = false;  // No number can stand for none: MPICH uses negative handles too.
};

}  // namespace inlay::mesh
