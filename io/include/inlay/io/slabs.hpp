#pragma once

#include <functional>
#include <span>
#include <vector>

#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::io {

/// Stores bytes at an offset in a file.
using Put = std::function<void(std::int64_t, std::span<const std::byte>)>;

/// Whole rows or planes of an array that has an item for each index of `whole`.
struct ArrayPart {
  mesh::Box whole, part;

  /// Stores the part's items in the array that begins at `start`.
  void store(const Put& put, std::int64_t start, std::span<const std::byte> bytes) const;
  template <class T>
  void store(const Put& put, std::int64_t start, const std::vector<T>& items) const {
    store(put, start, std::as_bytes(std::span(items)));
  }
};

/// Cells of one block that follow one another in a file, and the nodes that go with them.
struct Slab {
  int number = 0;
  int rank = 0;            ///< That writes it.
  mesh::BlockBox source;   ///< In the block's indices.
  ArrayPart cells, nodes;  ///< In the file's. Each node is in one slab.
};

/// A grid cut into slabs of a bounded size, in the same way on any number of ranks.
class Slabs {
 public:
  enum class Order {
    file,  ///< As the file that the grid came from has its indices.
    block
  };
  /// Not collective, and reads no node. The territory must outlive it.
  Slabs(const mesh::Territory& territory, const mesh::Grid& grid, Order order);

  const mesh::Territory& territory() const { return territory_; }
  const std::vector<Slab>& all() const { return slabs_; }
  /// The slab that holds a cell, given in the file's indices.
  const Slab& holding(int block, const mesh::Index& cell) const;

  /// Hands this rank its slabs, a few at a time, with their sources. Every rank has the same number of
  /// rounds, so `visit` may fetch. Collective.
  void in_rounds(
      const std::function<void(std::span<const Slab>, std::span<const mesh::BlockBox>)>& visit) const;

 private:
  const mesh::Territory& territory_;
  std::vector<Slab> slabs_;
};

}  // namespace inlay::io
