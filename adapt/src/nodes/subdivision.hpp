#pragma once

#include <array>
#include <span>
#include <vector>

#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// A point for each node of a box.
struct NodeBox {
  mesh::Box nodes;
  std::vector<mesh::Point> points;

  NodeBox() = default;
  explicit NodeBox(const mesh::Box& box) : nodes(box), points(box.size()) {}

  mesh::Point& operator[](const mesh::Index& node) { return points[nodes.offset(node)]; }
  const mesh::Point& operator[](const mesh::Index& node) const { return points[nodes.offset(node)]; }

  /// Copies the nodes of `part` from `source`, which holds a point for each node of `source_nodes`.
  void fill(const mesh::Box& part, const mesh::Box& source_nodes, std::span<const mesh::Point> source);
};

/// The same nodes, and those between them, `levels` finer.
constexpr mesh::Box refined_nodes(const mesh::Box& nodes, int dim, int levels) {
  const mesh::Index one(1, 1, 1);
  return {refined(nodes.lo, dim, levels), refined(nodes.hi - one, dim, levels) + one};
}

/// The nodes of one root's level, less those that some axes' `lag` leaves out. See `mesh::Patch`.
struct Lattice {
  int root = 0, level = 0;
  mesh::Index lag;

  constexpr mesh::Axes halved_axes(int dim) const { return mesh::all_axes(dim) & ~axes_above(lag, {}); }
  constexpr Lattice parent() const { return {root, level - 1, lag - mesh::corner(axes_above(lag, {}))}; }
  /// A node's index among all nodes of the level.
  constexpr mesh::Index full_index(const mesh::Index& node) const { return refined_by(node, lag); }
  /// Its own among some nodes of the level.
  constexpr mesh::Box own_nodes(const mesh::Box& full) const {
    const mesh::Index one(1, 1, 1);
    return {coarsened_by(full.lo - one, lag) + one, coarsened_by(full.hi - one, lag) + one};
  }
};

/// The nodes on a boundary or a connection.
template <class Range>
constexpr mesh::Box nodes_on(const Range& range, int dim) {
  return layer(nodes_of(range.cells, dim), range.face);
}

/// For each axis of a root and each node plane across it, whether grid lines may bend or end there.
using Breaks = std::array<std::vector<char>, 3>;

/// Block faces, ends of ranges and corners of walls. Both sides of a connection get the same.
std::vector<Breaks> find_breaks(const mesh::Grid& grid);

/// Places the nodes of a level from those of the level above, with no regard to the true surface.
/// A node's position depends on the roots and on the nearest four parent nodes along each axis, and is the
/// same to the last bit whichever way the axes run, and whatever their lags.
class Subdivision {
 public:
  /// Halves edges at their midpoints.
  explicit Subdivision(int dim) : dim_(dim) {}
  /// Follows cubics through the nodes, and fades to midpoints around any root cell that this would fold.
  /// Collective if the grid is distributed.
  explicit Subdivision(const mesh::Grid& grid);

  /// The nodes of the parent lattice that place `nodes`.
  mesh::Box support(const Lattice& lattice, const mesh::Box& nodes) const;

  /// `parent` covers the support of `nodes`.
  NodeBox subdivide(const Lattice& lattice, const mesh::Box& nodes, const NodeBox& parent) const;

  /// Whether the plane `index` across `axis`, at `level`, is a break.
  bool breaks_at(int root, int level, int axis, int index) const {
    return breaks_.empty() || ((index & ((1 << level) - 1)) == 0 && breaks_[root][axis][index >> level] != 0);
  }

  /// How many root nodes have fallen back to midpoints.
  std::int64_t faded_nodes() const;

 private:
  // Adds `share` of the midpoint of each edge of `from` along `axis` to `to`, which is indexed by the edge's
  // lower node. The bits of `odd` tell along which axes the nodes of `to` are between parent nodes.
  void add_midpoints(const Lattice& lattice, int axis, int odd, double share, const NodeBox& from,
                     NodeBox& to) const;
  double smoothness_at(int root, int level, const mesh::Index& node) const;
  std::vector<mesh::CellRef> folding_cells(const mesh::Territory& holders, const mesh::Grid& grid) const;
  void fade_around(const mesh::Territory& holders, const mesh::Grid& grid, std::vector<mesh::CellRef> cells);
  NodeBox descendants(const mesh::Block& block, int root, int level, const mesh::Box& nodes) const;
  bool nearly_folds(const mesh::Block& block, int root, const mesh::Index& cell) const;
  std::array<NodeBox, 2> sags_along(const mesh::Block& block, int root, const mesh::Box& nodes,
                                    int axis) const;
  std::vector<mesh::Index> pinched_cells(const mesh::Block& block, int root, const mesh::Box& cells) const;

  int dim_;
  std::vector<Breaks> breaks_;  // Empty for midpoints.
  std::vector<mesh::Box> root_nodes_;
  std::vector<std::vector<char>> faded_;  // For each root node. Empty for a root that has none.
};

}  // namespace inlay::adapt
