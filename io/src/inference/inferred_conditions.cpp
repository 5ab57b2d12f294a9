// Infers boundary conditions from the shape of a grid. The unconnected parts of the blocks' sides form closed
// shells. A shell with the fluid outside it is a body; one with the fluid inside is an outer boundary, which
// is overset where it lies inside another and far field elsewhere.
#include <map>
#include <numbers>

#include <fmt/format.h>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/support/sets.hpp>

#include "inference/faces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// A plane on which one coordinate is constant.
struct Plane {
  int axis = 0;
  double position = 0;
};

/// A rectangle of unconnected cell faces.
struct Piece {
  int block = 0;
  Boundary boundary;
  Inferable inferable = Inferable::anything;
  Point lo, hi;  ///< The box around it.
  Point moment;  ///< The integral of each coordinate times the same component of the outward normal.
  double area = 0;
};

struct Shell {
  std::vector<int> pieces;
  Point lo, hi;
  bool is_body = false;
};

Box nodes_on(const Box& cells, Face face, int dim) { return layer(nodes_of(cells, dim), face); }

void widen(Point& lo, Point& hi, const Point& p) {
  for (int a = 0; a < 3; ++a) lo[a] = std::min(lo[a], p[a]), hi[a] = std::max(hi[a], p[a]);
}

std::vector<Piece> find_pieces(const Grid& grid, const std::vector<Inferable>& inferable) {
  std::vector<Piece> pieces;
  for (int b = 0; b < grid.root_count(); ++b) {
    const Block& block = grid.blocks[b];
    for (const Boundary& boundary : block.boundaries) pieces.push_back({b, boundary, Inferable::nothing});
    for (const Boundary& boundary : block.unknown) pieces.push_back({b, boundary, Inferable::anything});
    for (const Face face : sides(grid.dim)) {
      for (const Box& cells : uncovered(block, face)) pieces.push_back({b, {face, cells}, inferable[b]});
    }
  }
  return pieces;
}

void measure(const Grid& grid, const Skin& skin, Piece& piece) {
  const Face face = piece.boundary.face;
  const Block& block = skin.side(grid, piece.block, face);
  const Box nodes = nodes_on(piece.boundary.cells, face, grid.dim);
  piece.lo = piece.hi = block.point(nodes.lo);
  for (const Index node : nodes) widen(piece.lo, piece.hi, block.point(node));
  for (const Index cell : piece.boundary.cells) {
    const Point area = face_area(block, grid.dim, cell, face),
                centre = face_centre(block, grid.dim, cell, face);
    piece.area += norm(area);
    piece.moment += {area.x * centre.x, area.y * centre.y, area.z * centre.z};
  }
}

/// A side that is collapsed to a line or a point, as on a polar axis.
bool is_collapsed(const Piece& piece, int dim) {
  return piece.area <= 1e-12 * std::pow(norm(piece.hi - piece.lo), dim - 1);
}

bool lies_on(const Piece& piece, const std::vector<Plane>& planes) {
  const double tolerance = 1e-6 * norm(piece.hi - piece.lo);
  return std::ranges::any_of(planes, [&](const Plane& plane) {
    return std::abs(piece.lo[plane.axis] - plane.position) <= tolerance &&
           std::abs(piece.hi[plane.axis] - plane.position) <= tolerance;
  });
}

std::vector<Index> rim(const Box& cells, Face face, int dim) {
  std::vector<Index> nodes;
  for (const Face side : sides(dim)) {
    if (side.axis == face.axis) continue;
    for (const Index node : layer(nodes_on(cells, face, dim), side)) nodes.push_back(node);
  }
  return nodes;
}

/// The shells that the pieces form, apart from those on `planes`, which are all normal to one axis.
std::vector<Shell> find_shells(const Grid& grid, const std::vector<Piece>& pieces,
                               const std::vector<Plane>& planes) {
  std::map<CellRef, int> numbers;
  const auto number = [&](int block, const Index& node) {
    return numbers.try_emplace({block, node}, int(numbers.size())).first->second;
  };
  std::vector<std::array<int, 2>> links;
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const Connection& c : grid.blocks[b].connections) {
      for (const Index& node : rim(c.cells, c.face, grid.dim))
        links.push_back({number(b, node), number(c.donor, c.transform.node(node))});
    }
  }
  std::map<int, int> anchors;
  for (int p = 0; p < pieces.size(); ++p) {
    const Piece& piece = pieces[p];
    if (is_collapsed(piece, grid.dim) || lies_on(piece, planes)) continue;
    const auto nodes = rim(piece.boundary.cells, piece.boundary.face, grid.dim);
    anchors[p] = number(piece.block, nodes[0]);
    for (const Index& node : nodes) links.push_back({number(piece.block, node), anchors[p]});
  }
  Sets sets(numbers.size());
  for (const auto& [one, other] : links) sets.join(one, other);
  std::map<int, Shell> by_set;
  for (const auto& [p, anchor] : anchors) by_set[sets.find(anchor)].pieces.push_back(p);
  std::vector<Shell> shells;
  for (auto& [set, shell] : by_set) {
    Point moment;
    shell.lo = shell.hi = pieces[shell.pieces[0]].lo;
    for (const int p : shell.pieces) {
      moment += pieces[p].moment;
      widen(shell.lo, shell.hi, pieces[p].lo);
      widen(shell.lo, shell.hi, pieces[p].hi);
    }
    // Each component is the enclosed volume, but for the one that the missing planes would add to.
    if (!planes.empty()) moment[planes[0].axis] = 0;
    shell.is_body = moment.x + moment.y + moment.z < -1e-9 * std::pow(norm(shell.hi - shell.lo), grid.dim);
    shells.push_back(shell);
  }
  return shells;
}

/// No symmetry plane, then each one at the grid's extremes, then each opposite pair.
std::vector<std::vector<Plane>> plane_choices(const std::vector<Piece>& pieces, int dim) {
  Point lo = pieces[0].lo, hi = lo;
  for (const Piece& piece : pieces) widen(lo, hi, piece.lo), widen(lo, hi, piece.hi);
  std::vector<std::vector<Plane>> choices(1), pairs;
  for (int a = 1; a < dim; ++a) {
    std::vector<Plane> planes;
    for (const Plane plane : {Plane{a, lo[a]}, Plane{a, hi[a]}}) {
      if (std::ranges::none_of(pieces, [&](const Piece& piece) { return lies_on(piece, {plane}); })) continue;
      planes.push_back(plane);
      choices.push_back({plane});
    }
    if (planes.size() == 2 && dim == 3) pairs.push_back(planes);
  }
  choices.insert(choices.end(), pairs.begin(), pairs.end());
  return choices;
}

/// The part of the full view from `eye` that a cell's side takes up; positive if it faces away.
double view_fraction(const Block& block, int dim, const Index& cell, Face face, const Point& eye) {
  const Index base = shifted(cell, face.axis, int(face.high));
  const int u = (face.axis + 1) % dim, v = (face.axis + 2) % dim;
  const Point a = block.point(base) - eye, b = block.point(shifted(base, u, 1)) - eye;
  const double unit = face.sign() / (2 * std::numbers::pi);
  if (dim == 2) return (face.axis == 0 ? unit : -unit) * std::atan2(cross(a, b).z, dot(a, b));
  const Point c = block.point(shifted(shifted(base, u, 1), v, 1)) - eye,
              d = block.point(shifted(base, v, 1)) - eye;
  const auto half_solid_angle = [](const Point& p, const Point& q, const Point& r) {
    return std::atan2(dot(p, cross(q, r)), norm(p) * norm(q) * norm(r) + dot(p, q) * norm(r) +
                                               dot(q, r) * norm(p) + dot(r, p) * norm(q));
  };
  return unit * (half_solid_angle(a, b, c) + half_solid_angle(a, c, d));
}

/// The pieces of a grid, sorted into shells.
struct Layout {
  const Grid& grid;
  Skin skin;
  std::vector<Piece> pieces;
  std::vector<Plane> planes;
  std::vector<Shell> shells;

  /// By the winding number, which is still above a half inside a shell that one plane closes.
  bool encloses(const Shell& shell, const Point& point) const {
    for (int a = 0; a < grid.dim; ++a) {
      if (point[a] < shell.lo[a] || point[a] > shell.hi[a]) return false;
    }
    double winding = 0;
    for (const int p : shell.pieces) {
      const Boundary& part = pieces[p].boundary;
      const Block& block = skin.side(grid, pieces[p].block, part.face);
      for (const Index cell : part.cells) winding += view_fraction(block, grid.dim, cell, part.face, point);
    }
    return std::abs(winding) > 0.5;
  }

  /// A point just beyond one of a piece's cell faces, or with a negative `side` just before it.
  Point beside(const Piece& piece, const Index& cell, int side) const {
    const Face face = piece.boundary.face;
    const Block& block = skin.side(grid, piece.block, face);
    const double step = 0.1 * side * shortest_edge(block, grid.dim, cell, face);
    return face_centre(block, grid.dim, cell, face) +
           step * normalized(face_area(block, grid.dim, cell, face));
  }

  /// The part of some evenly spread cells of a piece that pass the test.
  template <class Test>
  double share(const Piece& piece, const Test& test) const {
    const Box& cells = piece.boundary.cells;
    Box samples;
    for (int a = 0; a < 3; ++a) samples.hi[a] = std::min(cells.extent(a), grid.dim == 2 ? 64 : 4);
    double passed = 0;
    for (Index at : samples) {
      for (int a = 0; a < 3; ++a) at[a] = (2 * at[a] + 1) * cells.extent(a) / (2 * samples.hi[a]);
      passed += test(cells.lo + at) ? 1 : 0;
    }
    return passed / double(samples.size());
  }

  bool in_other(const Shell& own, bool body, const Point& point) const {
    return std::ranges::any_of(shells, [&](const Shell& shell) {
      return &shell != &own && shell.is_body == body && encloses(shell, point);
    });
  }

  /// Whether a hollow holds another grid's body, so that it is a hole and not a wall.
  bool is_hole(const Shell& hollow) const {
    return std::ranges::any_of(shells, [&](const Shell& shell) {
      if (&shell == &hollow || !shell.is_body) return false;
      const Piece& piece = pieces[shell.pieces[0]];
      return share(piece, [&](const Index& cell) { return encloses(hollow, beside(piece, cell, -1)); }) > 0.9;
    });
  }

  std::optional<BoundaryKind> outer_kind(const Shell& shell, const Piece& piece) const {
    const double on_wall = share(piece, [&](const Index& cell) {
      return in_other(shell, true, beside(piece, cell, 1)) && !in_other(shell, true, beside(piece, cell, -1));
    });
    if (on_wall > 0.75) return BoundaryKind::wall;
    const double inside =
        share(piece, [&](const Index& cell) { return in_other(shell, false, beside(piece, cell, 1)); });
    if (inside > 0.9) return BoundaryKind::overset;
    return inside < 0.1 ? std::optional(BoundaryKind::farfield) : std::nullopt;
  }
};

/// Finds the fewest symmetry planes with which the grid has a body, and returns whether there are any such.
bool find_body(Layout& layout) {
  for (const auto& planes : plane_choices(layout.pieces, layout.grid.dim)) {
    layout.planes = planes;
    layout.shells = find_shells(layout.grid, layout.pieces, planes);
    const auto bodies = std::ranges::count_if(layout.shells, &Shell::is_body);
    const auto outer = std::ssize(layout.shells) - bodies;
    if (bodies > 0 && outer > 0 && (planes.size() < 2 || outer == 1)) return true;
  }
  layout.planes.clear();
  layout.shells = find_shells(layout.grid, layout.pieces, {});
  return false;
}

const char* reason_for(BoundaryKind kind) {
  switch (kind) {
    case BoundaryKind::wall:
      return "it bounds a body";
    case BoundaryKind::farfield:
      return "it is the outer boundary";
    case BoundaryKind::overset:
      return "it lies inside another block";
    case BoundaryKind::symmetry:
      return "it is a plane that cuts the body";
    default:
      return "it has no area";
  }
}

}  // namespace

void infer_from_shape(Grid& grid, const Skin& skin, const std::vector<Inferable>& inferable,
                      const Notify& note) {
  Layout layout{grid, skin, find_pieces(grid, inferable)};
  auto& pieces = layout.pieces;
  const auto open = [](const Piece& piece) { return piece.inferable != Inferable::nothing; };
  if (std::ranges::none_of(pieces, open)) return;
  for (Piece& piece : pieces) measure(grid, skin, piece);
  const bool external = find_body(layout);
  std::vector<std::optional<BoundaryKind>> kinds(pieces.size());
  for (int p = 0; p < pieces.size(); ++p) {
    if (lies_on(pieces[p], layout.planes)) kinds[p] = BoundaryKind::symmetry;
    if (is_collapsed(pieces[p], grid.dim)) kinds[p] = BoundaryKind::extrapolate;
  }
  for (const Shell& shell : layout.shells) {
    const auto hollow_kind =
        shell.is_body && layout.is_hole(shell) ? BoundaryKind::overset : BoundaryKind::wall;
    for (const int p : shell.pieces) {
      if (open(pieces[p])) kinds[p] = shell.is_body ? hollow_kind : layout.outer_kind(shell, pieces[p]);
      // Without a body, nothing tells a far field from the walls and ends of a duct.
      if (!external && kinds[p] != BoundaryKind::overset) kinds[p].reset();
    }
  }
  for (int p = 0; p < pieces.size(); ++p) {
    if (!kinds[p] || !open(pieces[p])) continue;
    if (pieces[p].inferable == Inferable::overset && kinds[p] != BoundaryKind::overset) continue;
    const int b = pieces[p].block;
    Boundary& boundary = pieces[p].boundary;
    boundary.kind = *kinds[p];
    cut_out(grid.blocks[b].unknown, boundary.face, boundary.cells);
    grid.blocks[b].boundaries.push_back(boundary);
    note(fmt::format("{}: took {} as {}, since {}.", describe_block(grid, b),
                     describe_face(grid, b, boundary.face, boundary.cells), name_of(boundary.kind),
                     reason_for(boundary.kind)));
  }
}

}  // namespace inlay::io
