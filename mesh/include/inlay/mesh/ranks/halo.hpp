#pragma once

#include <algorithm>
#include <vector>

#include <inlay/mesh/comm.hpp>

namespace inlay::mesh {

/// A local copy of an entry that another rank owns.
struct Copy {
  int local = 0;
  int rank = 0;
  int remote = 0;  ///< The entry's index on its owner.
};

/// Keeps copies of other ranks' entries up to date. An entry is `width` values. All methods are collective.
class Halo {
 public:
  Halo() = default;
  Halo(const Comm& comm, std::vector<Copy> copies);

  const Comm& comm() const { return comm_; }
  const std::vector<Copy>& copies() const { return copies_; }
  int neighbour_count() const { return int(wanted_.size()); }

  /// Work that is done while the entries travel. It must not communicate, nor touch the copies.
  using Meanwhile = std::function<void()>;

  /// Overwrites each copy with its owner's entry.
  template <class T>
  void fill(T* values, int width, const Meanwhile& meanwhile = {}) const {
    const T* incoming = swap(values, width, offered_, wanted_, meanwhile);
    for (const Side& side : wanted_) {
      for (const int entry : side.entries) {
        std::copy_n(incoming, width, values + std::size_t(entry) * width);
        incoming += width;
      }
    }
  }

  /// The transpose of `fill`: adds each copy to its owner's entry.
  template <class T>
  void collect(T* values, int width, const Meanwhile& meanwhile = {}) const {
    const T* incoming = swap(values, width, wanted_, offered_, meanwhile);
    for (const Side& side : offered_) {
      for (const int entry : side.entries) {
        for (int n = 0; n < width; ++n) values[std::size_t(entry) * width + n] += *incoming++;
      }
    }
  }

 private:
  struct Side {
    int rank = 0;
    std::vector<int> entries;
  };

  template <class T>
  const T* swap(const T* values, int width, const std::vector<Side>& from, const std::vector<Side>& to,
                const Meanwhile& meanwhile) const {
    return reinterpret_cast<const T*>(
        swap_bytes(reinterpret_cast<const std::byte*>(values), width * sizeof(T), from, to, meanwhile));
  }
  const std::byte* swap_bytes(const std::byte* values, std::size_t entry_bytes, const std::vector<Side>& from,
                              const std::vector<Side>& to, const Meanwhile& meanwhile) const;

  Comm comm_;
  std::vector<Copy> copies_;
  std::vector<Side> wanted_, offered_;
  mutable std::vector<std::byte> outgoing_, incoming_;
  mutable std::vector<Message> sends_, receives_;
};

}  // namespace inlay::mesh
