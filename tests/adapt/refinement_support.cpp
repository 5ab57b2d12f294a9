#include "refinement_support.hpp"

#include <fmt/format.h>

#include "nodes/subdivision.hpp"

namespace inlay::test {
namespace {

using namespace mesh;

std::vector<Face> faces(int dim) {
  std::vector<Face> all;
  for (int n = 0; n < 2 * dim; ++n) all.push_back({n / 2, n % 2 == 1});
  return all;
}

// The turns of index space that keep it right-handed.
std::vector<Transform> rotations(int dim) {
  std::vector<Transform> all;
  Index axis{0, 1, 2};
  do {
    for (int n = 0; n < 1 << dim; ++n) {
      const Index sign = Index(1, 1, 1) - corner(n) - corner(n);
      if (sign[0] * sign[1] * sign[2] * ((axis[0] + 1) % 3 == axis[1] ? 1 : -1) > 0)
        all.push_back({axis, sign});
    }
  } while (std::next_permutation(axis.begin(), axis.begin() + dim));
  return all;
}

bool connect(Grid& grid, Block& block, Face face) {
  const Box cells = layer(block.cells, face);
  const Box beyond{shifted(cells.lo, face.axis, face.sign()), shifted(cells.hi, face.axis, face.sign())};
  for (int donor = 0; donor < grid.blocks.size(); ++donor) {
    Block& other = grid.blocks[donor];
    for (Transform transform : rotations(grid.dim)) {
      const Box target = layer(other.cells, transform.face({face.axis, !face.high}));
      transform.offset = target.lo - transform.cells(beyond).lo;
      bool meets = transform.cells(beyond) == target;
      const Box nodes = layer(block.nodes, face);
      for (const Index node : nodes)
        meets = meets && norm(block.point(node) - other.point(transform.node(node))) < 1e-10;
      if (!meets) continue;
      block.connections.push_back({face, cells, donor, transform});
      return true;
    }
  }
  return false;
}

// Gives the nodes that blocks share the same bits.
void weld(Grid& grid) {
  for (int pass = 0; pass < 3; ++pass) {
    for (Block& block : grid.blocks) {
      for (const Connection& connection : block.connections) {
        for (const Index node : adapt::nodes_on(connection, grid.dim)) {
          Point &here = block.point(node),
                &there = grid.blocks[connection.donor].point(connection.transform.node(node));
          for (int a = 0; a < 3; ++a) here[a] = there[a] = std::min(here[a], there[a]);
        }
      }
    }
  }
}

double height(int layer, double first, double growth) {
  return first * (std::pow(growth, layer) - 1) / (growth - 1);
}

BoundaryKind wall_inside(const Point& point) {
  return norm(point) < 1 + 1e-9 ? BoundaryKind::wall : BoundaryKind::farfield;
}

// How far apart the two sides of the roots' connections are. Patches can be no closer.
double root_mismatch(const Grid& grid) {
  double worst = 0;
  for (const Block& block : grid.blocks) {
    if (block.patch) break;
    for (const Connection& connection : block.connections) {
      for (const Index node : adapt::nodes_on(connection, grid.dim)) {
        worst = std::max(worst, norm(block.point(node) -
                                     grid.blocks[connection.donor].point(connection.transform.node(node))));
      }
    }
  }
  return worst;
}

std::string fault_on_face(const Hierarchy& hierarchy, const CellRef& cell, Face face, double tolerance) {
  const Grid& grid = hierarchy.grid();
  const Block& block = grid.blocks[cell.block];
  const LevelCell place = hierarchy.level_cell(cell);
  const auto beyond = hierarchy.resolve(place.moved(face.axis, face.sign()));
  const auto neighbour = beyond ? hierarchy.find(*beyond) : std::nullopt;
  const Boundary* inherited = hierarchy.boundary(place, face);
  int ranges = 0;
  for (const Boundary& boundary : block.boundaries) {
    if (boundary.face != face || !boundary.cells.contains(cell.at)) continue;
    ++ranges;
    if (neighbour || boundary.kind != (inherited != nullptr ? inherited->kind : BoundaryKind::overset))
      return "a wrong condition";
  }
  for (const Connection& connection : block.connections) {
    if (connection.face != face || !connection.cells.contains(cell.at)) continue;
    ++ranges;
    const CellRef donor{connection.donor,
                        connection.transform.cell(shifted(cell.at, face.axis, face.sign()))};
    if (neighbour != donor) return "a wrong donor";
    for (const Index node : layer(nodes_of(single(cell.at), grid.dim), face)) {
      const double gap =
          norm(block.point(node) - grid.blocks[donor.block].point(connection.transform.node(node)));
      if (gap > tolerance) return fmt::format("a gap of {:g} in a connection", gap);
    }
  }
  return ranges == 1 ? "" : "a face without exactly one range";
}

std::string fault_in_cell(const Hierarchy& hierarchy, const CellRef& cell, double tolerance) {
  const Grid& grid = hierarchy.grid();
  const int dim = grid.dim;
  const Block& block = grid.blocks[cell.block];
  const LevelCell place = hierarchy.level_cell(cell);
  if (hierarchy.find(place) != cell) return "an overlap";
  if (!(cell_volume(block, dim, cell.at) > 0)) return "a fold";
  for (const Face face : faces(dim)) {
    if (!layer(block.cells, face).contains(cell.at)) continue;
    if (auto fault = fault_on_face(hierarchy, cell, face, tolerance); !fault.empty()) return fault;
  }
  if (place != place.parent(dim).child(dim, 0)) return "";
  for (const Index near : grown(single(place.parent(dim).at), dim, 1)) {
    const auto resolved = hierarchy.resolve({place.root, place.level - 1, near});
    if (resolved && !hierarchy.find(*resolved)) return "improper nesting";
  }
  const CellRef parent = hierarchy.find(place.parent(dim)).value();
  for (int n = 0; n < 1 << dim; ++n) {
    const Point& own = block.point(cell.at + refined(corner(n), dim));
    if (own != grid.blocks[parent.block].point(parent.at + corner(n))) return "a parent node that moved";
  }
  return "";
}

}  // namespace

Block mapped_block(Index cells, int dim, const std::function<Point(Index)>& position) {
  Block block("block", cells, dim);
  for (const Index node : block.nodes) block.point(node) = position(node);
  return block;
}

void close_faces(Grid& grid, const std::function<BoundaryKind(const Point&)>& kind) {
  for (Block& block : grid.blocks) {
    for (const Face face : faces(grid.dim)) {
      if (connect(grid, block, face)) continue;
      const Box nodes = layer(block.nodes, face);
      const Point middle = block.point(coarsened(nodes.lo + nodes.hi - Index(1, 1, 1), 3));
      block.boundaries.push_back({face, layer(block.cells, face), kind(middle)});
    }
  }
  weld(grid);
}

Grid ring(int around, int normal, double first_height, double growth) {
  Grid grid{2, {mapped_block({around, normal}, 2, [&](Index node) {
              const double angle = std::numbers::pi * (around - 2 * node[0]) / around;
              const double y = node[0] % around == 0 ? 0 : std::sin(angle);
              return (1 + height(node[1], first_height, growth)) * Point{std::cos(angle), y, 0};
            })}};
  close_faces(grid, wall_inside);
  return grid;
}

Grid cubed_sphere(int edge_cells, int shell_cells, double first_height, double growth, Dice& dice) {
  Grid grid{3};
  const std::vector<Transform> turns = rotations(3);
  for (int shell = 0; shell < 2; ++shell) {
    for (const Face side : faces(3)) {
      Transform turn = turns[dice.below(int(turns.size()))];
      const Box cells = turn.cells({{}, {edge_cells, edge_cells, shell_cells}});
      turn.offset = Index() - cells.lo;
      grid.blocks.push_back(mapped_block(cells.hi - cells.lo, 3, [&](Index turned) {
        const Index node = turn.inverse().node(turned);
        const auto slope = [&](int n) {
          return std::tan(std::numbers::pi / 4 * (2 * n - edge_cells) / edge_cells);
        };
        Point direction;
        direction[side.axis] = side.sign();
        direction[(side.axis + 1) % 3] = side.sign() * slope(node[0]);
        direction[(side.axis + 2) % 3] = slope(node[1]);
        return (1 + height(shell * shell_cells + node[2], first_height, growth)) * normalized(direction);
      }));
    }
  }
  close_faces(grid, wall_inside);
  return grid;
}

Field indicator_of(const Grid& grid, const std::function<double(const Point&)>& density) {
  Field field(grid);
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const Block& block = grid.blocks[b];
    for (const Index cell : block.cells) {
      const Point centre = cell_centre(block, grid.dim, cell);
      double size = 0;
      for (int n = 0; n < 1 << grid.dim; ++n) size += norm(block.point(cell + corner(n)) - centre);
      field[{b, cell}] = cell_volume(block, grid.dim, cell) * size * density(centre);
    }
  }
  return field;
}

std::string fault_in(const Grid& grid) {
  const Hierarchy hierarchy(grid);
  const double tolerance = 100 * root_mismatch(grid);
  for (int b = grid.root_count(); b < grid.blocks.size(); ++b) {
    const Patch patch = grid.place(b);
    if (patch.level < grid.place(b - 1).level) return "levels out of order";
    if (refined(coarsened(patch.box, grid.dim), grid.dim) != patch.box) return "part of a parent cell";
    for (const Index at : grid.blocks[b].cells) {
      const std::string fault = fault_in_cell(hierarchy, {b, at}, tolerance);
      if (!fault.empty())
        return fmt::format("{} in {} at {} {} {}", fault, grid.blocks[b].name, at[0], at[1], at[2]);
    }
  }
  return "";
}

void for_wall_nodes(const Grid& grid, bool patches_only, const std::function<void(const Point&)>& visit) {
  for (const Block& block : grid.blocks) {
    for (const Boundary& boundary : block.boundaries) {
      if (!is_wall(boundary.kind) || (patches_only && !block.patch)) continue;
      for (const Index node : adapt::nodes_on(boundary, grid.dim)) visit(block.point(node));
    }
  }
}

}  // namespace inlay::test
