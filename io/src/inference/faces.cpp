#include "inference/faces.hpp"

#include <fmt/format.h>

namespace inlay::io {

using namespace mesh;

std::vector<Face> sides(int dim) {
  std::vector<Face> faces;
  for (int n = 0; n < 2 * dim; ++n) faces.push_back({n / 2, n % 2 == 1});
  return faces;
}

std::vector<Box> subtract(const std::vector<Box>& boxes, const Box& hole) {
  std::vector<Box> left;
  for (Box box : boxes) {
    const Box common = intersection(box, hole);
    if (common.empty()) {
      left.push_back(box);
      continue;
    }
    for (int a = 0; a < 3; ++a) {
      Box below = box, above = box;
      below.hi[a] = box.lo[a] = common.lo[a];
      above.lo[a] = box.hi[a] = common.hi[a];
      if (!below.empty()) left.push_back(below);
      if (!above.empty()) left.push_back(above);
    }
  }
  return left;
}

namespace {

template <class Part>
std::vector<Box> without(std::vector<Box> boxes, const std::vector<Part>& parts, Face face) {
  for (const Part& part : parts) {
    if (part.face == face) boxes = subtract(boxes, part.cells);
  }
  return boxes;
}

}  // namespace

std::vector<Box> unconnected(const Block& block, Face face) {
  return without({layer(block.cells, face)}, block.connections, face);
}

std::vector<Box> uncovered(const Block& block, Face face) {
  return without(without(unconnected(block, face), block.boundaries, face), block.unknown, face);
}

bool cut_out(std::vector<Boundary>& boundaries, Face face, const Box& cells) {
  const auto hit = [&](const Boundary& b) { return b.face == face && !intersection(b.cells, cells).empty(); };
  if (std::ranges::none_of(boundaries, hit)) return false;
  std::vector<Boundary> kept;
  for (const Boundary& boundary : boundaries) {
    for (const Box& box : subtract({boundary.cells}, hit(boundary) ? cells : Box{})) {
      kept.push_back(boundary);
      kept.back().cells = box;
    }
  }
  boundaries = std::move(kept);
  return true;
}

Connection mirror(const Connection& connection, int block) {
  const auto [axis, high] = connection.face;
  const int step = connection.face.sign();
  const Box beyond{shifted(connection.cells.lo, axis, step), shifted(connection.cells.hi, axis, step)};
  return {connection.transform.face({axis, !high}),
          connection.transform.cells(beyond),
          block,
          connection.transform.inverse(),
          connection.name,
          {},
          connection.period ? std::optional(connection.period->inverse()) : std::nullopt};
}

void add_mirror(Grid& grid, int block, const Connection& connection) {
  Connection back = mirror(connection, block);
  auto& connections = grid.blocks[connection.donor].connections;
  for (const Box& cells : without({back.cells}, connections, back.face)) {
    back.cells = cells;
    connections.push_back(back);
  }
}

std::vector<Transform> transforms_between(int dim, Face face, const Box& cells, Face donor_face,
                                          const Box& donor_cells) {
  const Box beyond{shifted(cells.lo, face.axis, face.sign()), shifted(cells.hi, face.axis, face.sign())};
  const int u = (face.axis + 1) % dim, v = (face.axis + 2) % dim;
  std::vector<Transform> transforms;
  for (int n = 0; n < (dim == 2 ? 2 : 8); ++n) {
    const auto [flip_u, flip_v, swap] = std::array<int, 3>(corner(n));
    Transform turn;
    turn.axis[face.axis] = donor_face.axis;
    turn.sign[face.axis] = -face.sign() * donor_face.sign();
    turn.axis[u] = (donor_face.axis + 1 + swap) % dim;
    turn.sign[u] = 1 - 2 * flip_u;
    if (dim == 3) {
      turn.axis[v] = (donor_face.axis + 2 - swap) % dim;
      turn.sign[v] = 1 - 2 * flip_v;
    }
    turn.offset = donor_cells.lo - turn.cells(beyond).lo;
    if (turn.cells(beyond) == donor_cells) transforms.push_back(turn);
  }
  return transforms;
}

double gap_at(const Grid& grid, const Skin& skin, const CellRef& cell, const Connection& connection) {
  const Face face = connection.face;
  const Block& own = skin.side(grid, cell.block, face);
  const Block& donor = skin.side(grid, connection.donor, connection.transform.face({face.axis, !face.high}));
  const Period period = connection.period.value_or(Period());
  double gap = 0;
  for (int n = 0; n < 1 << grid.dim; ++n) {
    if (corner(n)[face.axis] != int(face.high)) continue;
    const Index node = cell.at + corner(n);
    gap = std::max(gap, norm(period(own.point(node)) - donor.point(connection.transform.node(node))));
  }
  return gap;
}

double shortest_edge(const Block& block, int dim, const Index& cell, Face face) {
  std::array<double, 4> lengths{};
  int count = 0;
  for (int n = 0; n < 1 << dim; ++n) {
    if (corner(n)[face.axis] != int(face.high)) continue;
    const Index node = cell + corner(n);
    for (int a = 0; a < dim; ++a) {
      if (a == face.axis || corner(n)[a] == 1) continue;
      lengths[count++] = norm(block.point(shifted(node, a, 1)) - block.point(node));
    }
  }
  const double longest = std::ranges::max(lengths);
  double shortest = longest;
  for (const double length : lengths) {
    if (length > 1e-12 * longest) shortest = std::min(shortest, length);
  }
  return shortest;
}

std::string describe_block(const Grid& grid, int block) {
  return fmt::format("{}{}block \"{}\"", grid.source, grid.source.empty() ? "" : ": ",
                     grid.blocks[block].name);
}

}  // namespace inlay::io
