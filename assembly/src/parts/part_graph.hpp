#pragma once

#include <inlay/assembly/exchange.hpp>
#include <inlay/mesh/comm.hpp>

#include "parts/part_mesh.hpp"

namespace inlay::assembly {

/// How the points of all ranks' parts hang together. A point is a node or a cell, as the solver has it. A
/// stencil is the points round one of the other kind, whose number it has; they are neighbours. Ranks meet
/// only at shared nodes, so there are no ghost cells.
class PartGraph {
 public:
  /// Collective. The mesh must outlive it.
  PartGraph(const mesh::Comm& comm, const PartMesh& parts, Centring centring);

  const mesh::Comm& comm() const { return comm_; }
  const PartMesh& mesh() const { return *mesh_; }
  bool at_nodes() const { return at_nodes_; }
  const Runs& points() const { return at_nodes_ ? mesh_->nodes() : mesh_->cells(); }
  int point_count() const { return points().total(); }
  int part_of(int point) const { return points().run_of(point); }
  int grid_of(int point) const { return mesh_->parts()[part_of(point)].grid; }
  std::int64_t entry(int point) const { return points().entry(point); }
  /// In the frame of its grid.
  Point position(int point) const {
    return at_nodes_ ? mesh_->node(part_of(point), point) : mesh_->element(point).centre();
  }
  /// Whether cells of its grid surround the node.
  bool is_inner(int node) const { return !outer_[node]; }
  bool is_surrounded_in_part(int node) const { return !open_[node]; }
  /// False for all copies of a shared node but one.
  bool is_first_copy(int point) const { return !at_nodes_ || !later_copy_[point]; }

  /// For each of the mesh's walls, numbers of its nodes that are the same on all ranks.
  const std::vector<std::array<std::uint64_t, 4>>& wall_keys() const { return wall_keys_; }

  /// `points` and all that are within that many `layers` of them, each once. Collective.
  std::vector<int> reach(const std::vector<int>& points, int layers) const;
  /// The points at some nodes, or of some stencils, on all ranks. Collective.
  std::vector<int> points_at(const std::vector<int>& nodes) const;
  std::vector<int> points_of(const std::vector<int>& stencils) const;

  template <class T>
  struct Note {
    int node;
    T value;
  };
  /// Calls `write(node, send)` for each shared node, and takes what is passed to `send` to the node's other
  /// copies. Returns what arrives here. Collective.
  template <class T, class Write>
  std::vector<Note<T>> tell_copies(Write&& write) const {
    std::vector<std::vector<Note<T>>> outgoing(comm_.size());
    for (const Link& link : links_)
      write(link.node, [&](const T& value) { outgoing[link.rank].push_back({link.copy, value}); });
    std::vector<Note<T>> notes;
    for (const auto& some : comm_.all_to_all(std::move(outgoing)))
      notes.insert(notes.end(), some.begin(), some.end());
    return notes;
  }
  /// Gives all copies of each node the greatest of their values. Collective.
  template <class T>
  void agree_on_greatest(std::vector<T>& values) const {
    for (const auto& [node, value] : tell_copies<T>([&](int own, auto send) { send(values[own]); }))
      values[node] = std::max(values[node], value);
  }

 private:
  struct Link {
    int node, rank, copy;
  };
  class Front;
  std::vector<std::uint64_t> node_keys() const;
  void link_copies(const std::vector<std::uint64_t>& keys, const std::vector<std::uint64_t>& open);

  mesh::Comm comm_;
  const PartMesh* mesh_;
  bool at_nodes_;
  std::vector<Link> links_;
  std::vector<bool> open_, outer_, later_copy_;
  std::vector<std::array<std::uint64_t, 4>> wall_keys_;
};

}  // namespace inlay::assembly
