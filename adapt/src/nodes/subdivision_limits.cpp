// Where smooth subdivision stops: at breaks, and around cells that it would fold. Both follow from the roots
// alone, so that a node's position does not depend on the patches.

#include "nodes/subdivision.hpp"

#include <limits>
#include <numbers>
#include <utility>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

namespace inlay::adapt {
namespace {

using mesh::Block;
using mesh::Box;
using mesh::Index;
using mesh::Point;

constexpr double degree = std::numbers::pi / 180;

// Later levels turn an edge as far again as the first, which must therefore leave most of a corner's sine.
constexpr double least_sine = 0.6;

// How far curved sides may go towards meeting. Where fading ends they do not bend alike at later levels
// either.
constexpr double most_narrowing = 0.5, most_narrowing_when_fading = 0.12;

// A descendant is all but folded if it has less than this share of the volume that midpoints give it.
constexpr double least_volume = 0.2;

// A wall has a corner where it turns sharply, or much more than at the nodes on either side.
bool is_corner(double before, double turn, double after) {
  return turn > 65 * degree || turn > 3 * std::max(before, after) + 0.5 * degree;
}

void mark_corners(const Block& block, const Box& wall, int axis, std::vector<char>& breaks) {
  const int count = wall.extent(axis);
  std::vector<double> turns(count);
  for (const Index start : layer(wall, {axis, false})) {
    const auto at = [&](int n) { return block.point(shifted(start, axis, n)); };
    for (int n = 1; n + 1 < count; ++n) {
      const Point in = at(n) - at(n - 1), out = at(n + 1) - at(n);
      turns[n] = std::atan2(norm(cross(in, out)), dot(in, out));
    }
    for (int n = 1; n + 1 < count; ++n) {
      if (is_corner(turns[n - 1], turns[n], turns[n + 1])) breaks[wall.lo[axis] + n] = 1;
    }
  }
}

Breaks own_breaks(const Block& block, int dim) {
  Breaks breaks;
  const auto mark_ends = [&](const Box& nodes) {
    for (int a = 0; a < dim; ++a) breaks[a][nodes.lo[a]] = breaks[a][nodes.hi[a] - 1] = 1;
  };
  for (int a = 0; a < dim; ++a) breaks[a].resize(block.cells.hi[a] + 1);
  mark_ends(nodes_of(block.cells, dim));
  for (const mesh::Connection& connection : block.connections) mark_ends(nodes_on(connection, dim));
  for (const mesh::Boundary& boundary : block.boundaries) {
    mark_ends(nodes_on(boundary, dim));
    for (int a = 0; a < dim && is_wall(boundary.kind); ++a) {
      if (a != boundary.face.axis)
        mark_corners(holder_of(block, nodes_on(boundary, dim)), nodes_on(boundary, dim), a, breaks[a]);
    }
  }
  return breaks;
}

// Returns whether the donor gained a break.
bool pass_on(std::vector<Breaks>& breaks, int root, const mesh::Connection& connection, int dim) {
  const Box nodes = nodes_on(connection, dim);
  bool gained = false;
  for (int a = 0; a < dim; ++a) {
    const int donor_axis = connection.transform.axis[a];
    for (Index node = nodes.lo; node[a] < nodes.hi[a]; ++node[a]) {
      if (breaks[root][a][node[a]] == 0) continue;
      char& mark = breaks[connection.donor][donor_axis][connection.transform.node(node)[donor_axis]];
      gained |= mark == 0;
      mark = 1;
    }
  }
  return gained;
}

// For each axis, how far the middle of each edge lies from its chord, on the parabolas through the edge and
// the node before it or after it. The smooth line leaves each end of the edge much as that end's parabola
// does.
using Sags = std::array<std::array<NodeBox, 2>, 3>;

// Of the edge along `axis` at that corner of a cell, on the parabola of the corner's end.
const Point& sag_of_edge(const Sags& sags, const Index& cell, int axis, int corner) {
  Index start = mesh::corner(corner);
  const int end = std::exchange(start[axis], 0);
  return sags[axis][end][cell + start];
}

// Whether curved edges close one of a cell's corners or squeeze it. Corners that are closed already are no
// concern: midpoints would not mend them.
template <int Dim>
bool is_pinched(const Block& block, const Sags& sags, const Index& cell, double limit) {
  std::array<Point, 1 << Dim> x;
  std::array<std::array<Point, Dim>, 1 << Dim> sag;  // Of the edge along each axis at each corner.
  for (int n = 0; n < 1 << Dim; ++n) {
    x[n] = block.point(cell + mesh::corner(n));
    for (int a = 0; a < Dim; ++a) sag[n][a] = sag_of_edge(sags, cell, a, n);
  }
  for (int n = 0; n < 1 << Dim; ++n) {
    const auto rising = [&](int a, const Point& away) { return (n >> a & 1) == 0 ? away : -away; };
    std::array<Point, 3> edge{Point{}, Point{}, Point{0, 0, 1}}, half = edge;
    double edge_squares = 1, half_squares = 1;
    for (int a = 0; a < Dim; ++a) {
      edge[a] = rising(a, x[n ^ (1 << a)] - x[n]);
      half[a] = 0.5 * edge[a] + rising(a, sag[n][a]);
      edge_squares *= dot(edge[a], edge[a]);
      half_squares *= dot(half[a], half[a]);
    }
    const double volume = dot(edge[0], cross(edge[1], edge[2])),
                 child = dot(half[0], cross(half[1], half[2]));
    if (!(volume > 0)) continue;
    if (child * std::abs(child) * edge_squares < least_sine * least_sine * volume * volume * half_squares)
      return true;
    for (int b = 0; b < Dim; ++b) {
      const Point normal = cross(edge[(b + 1) % 3], edge[(b + 2) % 3]);
      for (int a = 0; a < Dim; ++a) {
        const int across = n ^ (1 << b);
        if (a == b) continue;
        const double far = dot(normal, rising(b, x[across ^ (1 << a)] - x[n ^ (1 << a)]));
        // Sides that part count too: later levels make the next cell ring the other way.
        const double narrowing = std::abs(dot(normal, sag[n][a] - sag[across][a]));
        if (far <= 0 || narrowing <= 0.25 * limit * (volume + far)) continue;
        // A parabola closes a gap of p at one end and q at the other if it sags by (sqrt p + sqrt q)^2 / 4.
        if (narrowing > 0.25 * limit * (volume + far + 2 * std::sqrt(volume * far))) return true;
      }
    }
  }
  return false;
}

// Fading also slides new nodes along their edges, which would shear a thin cell. Bit n of `faded` is corner
// n's.
bool fades_across_thin_side(const Block& block, int dim, const Index& cell, int faded) {
  constexpr double most_aspect_ratio = 20;
  double longest = 0, shortest_fading = std::numeric_limits<double>::max();
  for (int n = 0; n < 1 << dim; ++n) {
    for (int a = 0; a < dim; ++a) {
      const int other = n ^ (1 << a);
      const double length =
          norm(block.point(cell + mesh::corner(other)) - block.point(cell + mesh::corner(n)));
      longest = std::max(longest, length);
      if ((faded >> n & 1) != (faded >> other & 1)) shortest_fading = std::min(shortest_fading, length);
    }
  }
  return shortest_fading < longest / most_aspect_ratio;
}

std::vector<mesh::CellRef> each_once(std::vector<mesh::CellRef> cells) {
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

/// Those `suspects`, which every rank has, for which their holder's `test` is true.
template <class Test>
std::vector<mesh::CellRef> confirmed(const mesh::Territory& holders, std::vector<mesh::CellRef> suspects,
                                     const Test& test) {
  std::erase_if(suspects,
                [&](const mesh::CellRef& cell) { return holders.owner(cell) != holders.comm().rank(); });
  suspects = each_once(std::move(suspects));
  std::erase_if(suspects, std::not_fn(test));
  return holders.comm().all_gather(std::move(suspects));
}

}  // namespace

std::vector<Breaks> find_breaks(const mesh::Grid& grid) {
  std::vector<Breaks> breaks(grid.root_count());
  for (int root = 0; root < breaks.size(); ++root) breaks[root] = own_breaks(grid.blocks[root], grid.dim);
  for (bool gained = true; gained;) {
    gained = false;
    for (int root = 0; root < breaks.size(); ++root) {
      for (const auto& connection : grid.blocks[root].connections)
        gained |= pass_on(breaks, root, connection, grid.dim);
    }
  }
  return breaks;
}

std::array<NodeBox, 2> Subdivision::sags_along(const Block& block, int root, const Box& nodes,
                                               int axis) const {
  const Box edges{nodes.lo, shifted(nodes.hi, axis, -1)};
  std::array sags{NodeBox(edges), NodeBox(edges)};
  const auto smoothness = [&](const Index& node) {
    return faded_[root].empty() ? 1 : 1 - faded_[root][root_nodes_[root].offset(node)];
  };
  const auto bend_at = [&](const Index& node) {
    if (breaks_at(root, 0, axis, node[axis])) return Point{};
    const Point in = block.point(node) - block.point(shifted(node, axis, -1));
    const Point out = block.point(shifted(node, axis, 1)) - block.point(node);
    const double before = norm(in), after = norm(out);
    return before * after > 0 ? (1 / (before * after * (before + after))) * (before * out - after * in)
                              : Point{};
  };
  for (const Index start : layer(edges, {axis, false})) {
    Point behind = bend_at(start);
    for (Index from = start; from[axis] < edges.hi[axis]; ++from[axis]) {
      const Index to = shifted(from, axis, 1);
      const Point ahead = bend_at(to), along = block.point(to) - block.point(from);
      const double scale = -dot(along, along) / 12;
      sags[0][from] = scale * (2 * smoothness(from) + smoothness(to)) *
                      (breaks_at(root, 0, axis, from[axis]) ? ahead : behind);
      sags[1][from] = scale * (smoothness(from) + 2 * smoothness(to)) *
                      (breaks_at(root, 0, axis, to[axis]) ? behind : ahead);
      behind = ahead;
    }
  }
  return sags;
}

std::vector<Index> Subdivision::pinched_cells(const Block& block, int root, const Box& cells) const {
  Sags sags;
  for (int a = 0; a < dim_; ++a) sags[a] = sags_along(block, root, nodes_of(cells, dim_), a);
  std::vector<Index> pinched;
  for (const Index cell : cells) {
    int faded = 0;
    for (int n = 0; n < 1 << dim_ && !faded_[root].empty(); ++n) {
      faded |= faded_[root][root_nodes_[root].offset(cell + mesh::corner(n))] << n;
    }
    const double limit = faded == 0 ? most_narrowing : most_narrowing_when_fading;
    if ((faded != 0 && fades_across_thin_side(block, dim_, cell, faded)) ||
        (dim_ == 2 ? is_pinched<2>(block, sags, cell, limit) : is_pinched<3>(block, sags, cell, limit))) {
      pinched.push_back(cell);
    }
  }
  return pinched;
}

NodeBox Subdivision::descendants(const Block& block, int root, int level, const Box& nodes) const {
  if (level > 0)
    return subdivide({root, level}, nodes,
                     descendants(block, root, level - 1, support({root, level}, nodes)));
  NodeBox own(nodes);
  own.fill(nodes, block.nodes, block.points);
  return own;
}

bool Subdivision::nearly_folds(const Block& block, int root, const Index& cell) const {
  const int level = dim_ == 2 ? 4 : 3;
  const Box nodes = refined_nodes(nodes_of(single(cell), dim_), dim_, level);
  Block smooth("", refined(Index(1, 1, 1), dim_, level), dim_), straight = smooth;
  smooth.points = descendants(block, root, level, nodes).points;
  straight.points = Subdivision(dim_).descendants(block, root, level, nodes).points;
  for (const Index at : smooth.cells) {
    const double volume = cell_volume(straight, dim_, at);
    if (volume > 0 && cell_volume(smooth, dim_, at) < least_volume * volume) return true;
  }
  return false;
}

// Fading starts only where a trial confirms the danger.
std::vector<mesh::CellRef> Subdivision::folding_cells(const mesh::Territory& holders,
                                                      const mesh::Grid& grid) const {
  std::vector<mesh::CellRef> suspects;
  for (const auto& [root, cells] : holders.own_roots()) {
    for (const Index pinched : pinched_cells(grid.blocks[root], root, cells)) {
      for (const Index cell : intersection(grown(single(pinched), dim_, 1), grid.blocks[root].cells))
        suspects.push_back({root, cell});
    }
  }
  return confirmed(
      holders, holders.comm().all_gather(each_once(std::move(suspects))),
      [&](const mesh::CellRef& cell) { return nearly_folds(grid.blocks[cell.block], cell.block, cell.at); });
}

// Fading one side of a thin cell pinches it in turn, so the faded region spreads until cells are thick
// enough. Each round decides on all cells before it changes any, which keeps every symmetry.
void Subdivision::fade_around(const mesh::Territory& holders, const mesh::Grid& grid,
                              std::vector<mesh::CellRef> cells) {
  while (!cells.empty()) {
    std::vector<mesh::CellRef> nodes_to_fade, suspects;
    for (const auto& [root, cell] : cells) {
      for (int n = 0; n < 1 << dim_; ++n) nodes_to_fade.push_back({root, cell + mesh::corner(n)});
    }
    while (!nodes_to_fade.empty()) {
      const auto [root, node] = nodes_to_fade.back();
      nodes_to_fade.pop_back();
      const Block& block = grid.blocks[root];
      faded_[root].resize(root_nodes_[root].size());
      if (std::exchange(faded_[root][root_nodes_[root].offset(node)], 1) == 1) continue;
      for (const Index cell : intersection({node - Index(1, 1, 1), node + Index(1, 1, 1)}, block.cells)) {
        suspects.push_back({root, cell});
      }
      for (const mesh::Connection& connection : block.connections) {
        if (!nodes_on(connection, dim_).contains(node)) continue;
        nodes_to_fade.push_back({connection.donor, connection.transform.node(node)});
      }
    }
    cells = confirmed(holders, std::move(suspects), [&](const mesh::CellRef& cell) {
      return !pinched_cells(grid.blocks[cell.block], cell.block, single(cell.at)).empty();
    });
  }
}

}  // namespace inlay::adapt
