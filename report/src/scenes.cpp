#include <inlay/report/scenes.hpp>

#include <fmt/format.h>

#include <limits>

#include <inlay/flow/wall_lines.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/fetch.hpp>

namespace inlay::report {
namespace {

using mesh::Box;
using mesh::Index;
using mesh::Point;
using mesh::Territory;
using mesh::Tile;

constexpr double infinity = std::numeric_limits<double>::infinity();

void include(std::array<Point, 2>& bounds, const Point& point) {
  for (int a = 0; a < 3; ++a) {
    bounds[0][a] = std::min(bounds[0][a], point[a]);
    bounds[1][a] = std::max(bounds[1][a], point[a]);
  }
}

Box face_nodes(const Box& cells, mesh::Face face, int dim) { return layer(nodes_of(cells, dim), face); }

Point flattened(const Point& point, Plane plane) {
  return {point[plane.axis == 0 ? 1 : 0], point[plane.axis == 2 ? 1 : 2], 0};
}

/// Where `plane` crosses the edges between `nodes`.
std::vector<Point> crossings(const mesh::Block& block, const Box& nodes, Plane plane) {
  std::vector<Point> points;
  for (const Index node : nodes) {
    for (int axis = 0; axis < 3; ++axis) {
      if (node[axis] + 1 == nodes.hi[axis]) continue;
      const Point &a = block.point(node), &b = block.point(shifted(node, axis, 1));
      const double from = a[plane.axis] - plane.at, to = b[plane.axis] - plane.at;
      if ((from < 0) != (to < 0)) points.push_back(a + from / (from - to) * (b - a));
    }
  }
  return points;
}

/// Visits each of the `cells` that has nodes on both sides of `plane`.
template <class Visit>
void for_each_straddling(const mesh::Block& block, const Box& cells, Plane plane, Visit visit) {
  std::vector<int> below(cells.extent(0) + 1);  // Of the four nodes on each face along a row.
  for (const Index row : layer(cells, {0, false})) {
    std::ranges::fill(below, 0);
    for (int n = 0; n < 8; n += 2) {
      const Point* points = &block.point(row + mesh::corner(n));
      for (std::size_t i = 0; i < below.size(); ++i) below[i] += int(points[i][plane.axis] < plane.at);
    }
    for (int i = 0; i < cells.extent(0); ++i) {
      if ((below[i] + below[i + 1]) % 8 != 0) visit(shifted(row, 0, i));
    }
  }
}

/// Visits a convex polygon, whose corners are in any order, as a fan of quadrilaterals.
template <class Visit>
void for_each_quadrilateral(std::vector<Point> corners, Visit visit) {
  Point centre;
  for (const Point& corner : corners) centre += corner / double(corners.size());
  std::ranges::sort(corners, {}, [&](const Point& p) { return std::atan2(p.y - centre.y, p.x - centre.x); });
  for (std::size_t n = 1; n + 1 < corners.size(); n += 2)
    visit({corners[0], corners[n], corners[n + 1], corners[std::min(n + 2, corners.size() - 1)]});
}

void add_quadrilateral(Sheet& sheet, const Index& cell, const std::array<Point, 4>& corners) {
  sheet.cells.push_back(cell);
  sheet.points.insert(sheet.points.end(), corners.begin(), corners.end());
}

/// The rank that has the sheets of a block.
int keeper_of(const Territory& territory, const mesh::Grid& grid, int block) {
  return territory.owner({block, coarsened(grid.blocks[block].cells.hi, 3)});
}

/// A part of the cut through one cell.
struct Quadrilateral {
  mesh::CellRef cell;
  std::array<Point, 4> corners;
};

void cut_tile(const mesh::Block& block, const Tile& tile, Plane plane, std::vector<Quadrilateral>& cuts) {
  for_each_straddling(block, tile.cells, plane, [&](const Index& cell) {
    std::vector<Point> corners = crossings(block, nodes_of(mesh::single(cell), 3), plane);
    for (Point& corner : corners) corner = flattened(corner, plane);
    for_each_quadrilateral(std::move(corners), [&](const std::array<Point, 4>& part) {
      cuts.push_back({{tile.block, cell}, part});
    });
  });
}

/// The order in which a grid stores its cells.
auto stored_order(const mesh::CellRef& cell) {
  return std::tuple(cell.block, cell.at[2], cell.at[1], cell.at[0]);
}

/// What the ranks send this one, by cell. The items of a cell keep their order.
template <class Item, class CellOf>
std::vector<Item> exchanged(const mesh::Comm& comm, std::vector<std::vector<Item>> outgoing, CellOf cell_of) {
  std::vector<std::vector<Item>> incoming = comm.all_to_all(std::move(outgoing));
  std::size_t count = 0;
  for (const std::vector<Item>& part : incoming) count += part.size();
  std::vector<Item> items;
  items.reserve(count);
  for (std::vector<Item>& part : incoming) {
    items.insert(items.end(), part.begin(), part.end());
    part = std::vector<Item>();
  }
  std::ranges::stable_sort(items, {}, [&](const Item& item) { return stored_order(cell_of(item)); });
  return items;
}

/// A wall face, or its cut, directed so that all run the same way round a body.
struct Segment {
  Point from, to;
  flow::WallSample sample;
};

std::vector<Segment> wall_segments(const Territory& territory, const mesh::Grid& grid,
                                   const std::vector<flow::WallSample>& wall, Plane plane) {
  std::vector<std::vector<Segment>> outgoing(territory.comm().size());
  for (flow::WallSample sample : wall) {
    if (territory.owner(sample.cell) != territory.comm().rank()) continue;
    const mesh::Block& block = grid.blocks[sample.cell.block];
    const Box nodes = face_nodes(mesh::single(sample.cell.at), sample.face, grid.dim);
    std::vector<Point> ends =
        grid.dim == 3 ? crossings(block, nodes, plane)
                      : std::vector{block.point(nodes.lo), block.point(nodes.hi - Index(1, 1, 1))};
    if (ends.size() < 2) continue;
    const Point normal = face_area(block, grid.dim, sample.cell.at, sample.face);
    if (cross(ends[1] - ends[0], normal)[grid.dim == 3 ? plane.axis : 2] < 0) std::swap(ends[0], ends[1]);
    sample.centre = 0.5 * (ends[0] + ends[1]);
    outgoing[0].push_back({ends[0], ends[1], sample});
  }
  return exchanged(territory.comm(), std::move(outgoing), [](const Segment& one) { return one.sample.cell; });
}

}  // namespace

std::string name_of(Plane plane) { return fmt::format("{} = {:.4g}", "xyz"[plane.axis], plane.at); }

std::array<Point, 2> body_bounds(const Territory& territory, const mesh::Grid& grid) {
  const bool has_wall = std::ranges::any_of(grid.blocks, [](const mesh::Block& block) {
    return std::ranges::any_of(block.boundaries, mesh::is_wall, &mesh::Boundary::kind);
  });
  std::array bounds{Point{infinity, infinity, infinity}, Point{-infinity, -infinity, -infinity}};
  for (const Tile& tile : territory.own()) {
    const mesh::Block& block = grid.blocks[tile.block];
    for (const Index node : has_wall ? Box() : nodes_of(tile.cells, grid.dim))
      include(bounds, block.point(node));
    for (const mesh::Boundary& boundary : block.boundaries) {
      const Box cells = intersection(boundary.cells, tile.cells);
      if (!is_wall(boundary.kind) || cells.empty()) continue;
      for (const Index node : face_nodes(cells, boundary.face, grid.dim)) include(bounds, block.point(node));
    }
  }
  for (int a = 0; a < 3; ++a) {
    bounds[0][a] = territory.comm().min(bounds[0][a]) + 0.0;  // A zero's sign would depend on the ranks.
    bounds[1][a] = territory.comm().max(bounds[1][a]) + 0.0;
  }
  return bounds;
}

Scene flat_scene(const Territory& territory, const mesh::Grid& grid) {
  const auto [lo, hi] = body_bounds(territory, grid);
  Scene scene{.name = "Grid", .lo = lo, .hi = hi};
  std::vector<mesh::BlockBox> kept;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (keeper_of(territory, grid, b) == territory.comm().rank()) kept.push_back({b, grid.blocks[b].cells});
  }
  for (mesh::Block& block : fetch_nodes(territory, grid, kept)) {
    Sheet sheet{kept[scene.sheets.size()].block, block.cells.extent(0), std::move(block.points)};
    for (const Index cell : block.cells) sheet.cells.push_back(cell);
    scene.sheets.push_back(std::move(sheet));
  }
  return scene;
}

Scene wall_scene(const Territory& territory, const mesh::Grid& grid) {
  const auto [lo, hi] = body_bounds(territory, grid);
  Scene scene{.name = "Walls", .solid = true, .lo = lo, .hi = hi};
  std::vector<mesh::BlockBox> kept;
  std::vector<mesh::Face> faces;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (keeper_of(territory, grid, b) != territory.comm().rank()) continue;
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (!is_wall(boundary.kind)) continue;
      kept.push_back({b, boundary.cells});
      faces.push_back(boundary.face);
    }
  }
  const std::vector<mesh::Block> layers = fetch_nodes(territory, grid, kept);
  for (std::size_t n = 0; n < kept.size(); ++n) {
    const auto& [block, cells] = kept[n];
    Sheet& sheet = scene.sheets.emplace_back(Sheet{block, cells.extent(faces[n].axis == 0 ? 1 : 0)});
    for (const Index cell : cells) sheet.cells.push_back(cell);
    for (const Index node : face_nodes(cells, faces[n], 3)) sheet.points.push_back(layers[n].point(node));
  }
  return scene;
}

Scene cut_scene(const Territory& territory, const mesh::Grid& grid, Plane plane, int turn) {
  const auto [lo, hi] = body_bounds(territory, grid);
  Scene scene{.name = "Cut " + name_of(plane), .lo = flattened(lo, plane), .hi = flattened(hi, plane)};
  std::vector<std::vector<Quadrilateral>> outgoing(territory.comm().size());
  for (const Tile& tile : territory.own()) {
    const int keeper = (keeper_of(territory, grid, tile.block) + turn) % territory.comm().size();
    cut_tile(grid.blocks[tile.block], tile, plane, outgoing[keeper]);
  }
  const auto cuts =
      exchanged(territory.comm(), std::move(outgoing), [](const Quadrilateral& one) { return one.cell; });
  for (std::span rest = std::span(cuts); !rest.empty();) {
    const int block = rest[0].cell.block;
    const std::size_t count =
        std::ranges::find_if(rest, [&](const auto& one) { return one.cell.block != block; }) - rest.begin();
    Sheet& sheet = scene.sheets.emplace_back(Sheet{block});
    sheet.points.reserve(4 * count);
    for (const auto& [cell, corners] : rest.first(count)) add_quadrilateral(sheet, cell.at, corners);
    rest = rest.subspan(count);
  }
  return scene;
}

std::array<Point, 2> body_bounds(std::span<const mesh::Unstructured> grids) {
  std::array walls{Point{infinity, infinity, infinity}, Point{-infinity, -infinity, -infinity}}, all = walls;
  for (const mesh::Unstructured& grid : grids) {
    for (const Point& point : grid.points) include(all, point);
    for (const auto& boundary : grid.boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const int node : boundary.elements.nodes) include(walls, grid.points[node]);
    }
  }
  return walls[0].x != infinity ? walls : all;
}

Scene cut_scene(std::span<const mesh::Unstructured> grids, Plane plane) {
  const auto [lo, hi] = body_bounds(grids);
  const bool flat = grids.front().dim == 2;
  Scene scene{.name = flat ? "Grid" : "Cut " + name_of(plane),
              .lo = flattened(lo, plane),
              .hi = flattened(hi, plane)};
  for (int g = 0; g < grids.size(); ++g) {
    Sheet sheet{g};
    int cell = 0;
    for_cells(grids[g], [&](mesh::Shape shape, std::span<const int> nodes) {
      std::vector<Point> corners;
      const mesh::ShapeFacts& known = facts(shape);
      for (int f = 0; f < known.face_count; ++f) {
        for (int n = 0; n < known.face_size(f); ++n) {
          const Point& a = grids[g].points[nodes[known.faces[f][n]]];
          const Point& b = grids[g].points[nodes[known.faces[f][(n + 1) % known.face_size(f)]]];
          // Each edge is in two faces, once in each direction.
          const double from = a[plane.axis] - plane.at, to = b[plane.axis] - plane.at;
          if (!flat && from < 0 && to >= 0)
            corners.push_back(flattened(a + from / (from - to) * (b - a), plane));
        }
      }
      for (int n = 0; flat && n < nodes.size(); ++n) corners.push_back(grids[g].points[nodes[n]]);
      for_each_quadrilateral(std::move(corners), [&](const std::array<Point, 4>& part) {
        add_quadrilateral(sheet, {cell, 0, 0}, part);
      });
      ++cell;
    });
    if (!sheet.cells.empty()) scene.sheets.push_back(std::move(sheet));
  }
  return scene;
}

std::vector<std::vector<flow::WallSample>> wall_lines(const Territory& territory, const mesh::Grid& grid,
                                                      const std::vector<flow::WallSample>& wall,
                                                      Plane plane) {
  const std::vector<Segment> segments = wall_segments(territory, grid, wall, plane);
  std::vector<flow::Edge> edges;
  for (const Segment& segment : segments) edges.push_back({segment.from, segment.to});
  std::vector<std::vector<flow::WallSample>> lines;
  for (const std::vector<int>& members : flow::join_into_lines(edges)) {
    auto& line = lines.emplace_back();
    for (const int member : members) line.push_back(segments[member].sample);
  }
  return lines;
}

}  // namespace inlay::report
