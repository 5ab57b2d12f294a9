// Finds one-to-one connections by geometry.
#include <map>

#include <fmt/format.h>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/metrics.hpp>

#include "inference/faces.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// A cell face with neither a condition nor a connection.
struct OpenFace {
  CellRef cell;
  Face face;
  Point centre, area;
  double tolerance = 0;
  double key = 0;  ///< The distance along a direction to which no grid is aligned.
};

/// Allows for coordinates in single precision, yet keeps the two sides of a cusp apart.
double tolerance_at(const Block& block, int dim, const OpenFace& open) {
  const double edge = shortest_edge(block, dim, open.cell.at, open.face);
  const double height = std::abs(cell_volume(block, dim, open.cell.at)) / norm(open.area);
  return std::min({0.01 * edge, 0.25 * height, std::max(1e-4 * edge, 1e-6 * norm(open.centre))});
}

std::vector<OpenFace> open_faces(const Grid& grid, const Skin& skin) {
  const Point direction = normalized({1, 0.618034, 0.414214});
  std::vector<OpenFace> faces;
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const Face face : sides(grid.dim)) {
      const Block& block = skin.side(grid, b, face);
      for (const Box& box : uncovered(grid.blocks[b], face)) {
        for (const Index at : box) {
          OpenFace open{
              {b, at}, face, face_centre(block, grid.dim, at, face), face_area(block, grid.dim, at, face)};
          if (!(norm(open.area) > 0)) continue;
          open.tolerance = tolerance_at(block, grid.dim, open);
          open.key = dot(open.centre, direction);
          faces.push_back(open);
        }
      }
    }
  }
  std::ranges::stable_sort(faces, {}, &OpenFace::key);
  return faces;
}

std::optional<Connection> join(const Grid& grid, const Skin& skin, const OpenFace& a, const OpenFace& b) {
  const double tolerance = std::min(a.tolerance, b.tolerance);
  if (norm(a.centre - b.centre) > tolerance || dot(a.area, b.area) >= 0) return std::nullopt;
  const Box cell = single(a.cell.at);
  for (const Transform& turn : transforms_between(grid.dim, a.face, cell, b.face, single(b.cell.at))) {
    const Connection connection{a.face, cell, b.cell.block, turn, {}};
    if (gap_at(grid, skin, a.cell, connection) <= tolerance) return connection;
  }
  return std::nullopt;
}

struct Side {
  int block = 0;
  Face face;
  Index at;
  auto operator<=>(const Side&) const = default;
};

/// A connection for each single cell face that coincides with another.
using Matches = std::map<Side, Connection>;

Matches match(const Grid& grid, const Skin& skin) {
  const std::vector<OpenFace> faces = open_faces(grid, skin);
  std::vector<bool> taken(faces.size());
  Matches matches;
  for (std::size_t m = 0; m < faces.size(); ++m) {
    const OpenFace& a = faces[m];
    for (auto n = m + 1; !taken[m] && n < faces.size() && faces[n].key - a.key <= a.tolerance; ++n) {
      const auto connection = taken[n] ? std::nullopt : join(grid, skin, a, faces[n]);
      if (!connection) continue;
      taken[m] = taken[n] = true;
      matches[{a.cell.block, a.face, a.cell.at}] = *connection;
      matches[{faces[n].cell.block, faces[n].face, faces[n].cell.at}] = mirror(*connection, a.cell.block);
    }
  }
  return matches;
}

/// Grows the first match into the largest rectangle of matches alike, and takes that and its mirror out.
Connection take_rectangle(Matches& matches, int dim) {
  const int block = matches.begin()->first.block;
  Connection whole = matches.begin()->second;
  const auto continues = [&](const Box& cells) {
    for (const Index at : cells) {
      const auto found = matches.find({block, whole.face, at});
      if (found == matches.end()) return false;
      if (found->second.donor != whole.donor || found->second.transform != whole.transform) return false;
    }
    return true;
  };
  const auto meets_its_mirror = [&](const Connection& connection) {
    const Connection back = mirror(connection, block);
    return connection.donor == block && back.face == connection.face &&
           !intersection(back.cells, connection.cells).empty();
  };
  for (int axis = 0; axis < dim; ++axis) {
    for (Connection larger = whole; axis != whole.face.axis; whole = larger) {
      ++larger.cells.hi[axis];
      if (!continues(layer(larger.cells, {axis, true})) || meets_its_mirror(larger)) break;
    }
  }
  const Connection back = mirror(whole, block);
  for (const Index at : whole.cells) matches.erase({block, whole.face, at});
  for (const Index at : back.cells) matches.erase({whole.donor, back.face, at});
  return whole;
}

/// Another root with an overset face that looks at this side of a cell from less than a cell's height away.
std::optional<int> facing_root(const Grid& grid, const Skin& skin, const CellRef& cell, Face face) {
  const Block& own = skin.side(grid, cell.block, face);
  const Point centre = face_centre(own, grid.dim, cell.at, face),
              area = face_area(own, grid.dim, cell.at, face);
  const double height = std::abs(cell_volume(own, grid.dim, cell.at)) / norm(area);
  for (int b = 0; b < grid.root_count(); ++b) {
    for (const Boundary& other : grid.blocks[b].boundaries) {
      const Block& block = skin.side(grid, b, other.face);
      for (const Index at : b != cell.block && other.kind == BoundaryKind::overset ? other.cells : Box{}) {
        const Point middle = face_centre(block, grid.dim, at, other.face);
        const Point corner = block.point(shifted(at, other.face.axis, int(other.face.high)));
        if (norm(centre - middle) > 1.5 * norm(corner - middle) + height) continue;
        const Point normal = normalized(face_area(block, grid.dim, at, other.face));
        if (dot(normal, normalized(area)) < -0.9 && std::abs(dot(centre - middle, normal)) < height) return b;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<int> abutting_root(const Grid& grid, const Skin& skin, int root, const Boundary& boundary) {
  constexpr int samples = 5;
  std::optional<int> found;
  for (int n = 0; n < samples; ++n) {
    Index cell = boundary.cells.lo;
    for (int a = 0; a < 3; ++a) cell[a] += (2 * n + 1) * boundary.cells.extent(a) / (2 * samples);
    found = facing_root(grid, skin, {root, cell}, boundary.face);
    if (!found) break;
  }
  return found;
}

void connect_by_geometry(Grid& grid, const Skin& skin, const Notify& note) {
  constexpr int most_listed = 8;
  int count = 0;
  for (Matches matches = match(grid, skin); !matches.empty();) {
    const int block = matches.begin()->first.block;
    const Connection connection = take_rectangle(matches, grid.dim);
    grid.blocks[block].connections.push_back(connection);
    add_mirror(grid, block, connection);
    if (++count > most_listed) continue;
    const Connection back = mirror(connection, block);
    note(fmt::format("{}: connected {} to {}{}, where the nodes coincide.", describe_block(grid, block),
                     describe_face(grid, block, connection.face, connection.cells),
                     describe_face(grid, connection.donor, back.face, back.cells),
                     connection.donor == block ? "" : " of \"" + grid.blocks[connection.donor].name + '"'));
  }
  if (count > most_listed)
    note(fmt::format("{}: found {} more connections alike.", grid.source, count - most_listed));
}

}  // namespace inlay::io
