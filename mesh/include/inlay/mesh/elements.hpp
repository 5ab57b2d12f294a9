#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// Linear elements, with their nodes in the order of CGNS. A segment is the face of a 2D cell.
enum class Shape { segment, triangle, quadrilateral, tetrahedron, pyramid, prism, hexahedron };

struct ShapeFacts {
  int dim = 0, nodes = 0, face_count = 0;
  /// Each runs round the outward normal by the right hand, and ends with -1 if it has under four nodes.
  std::array<std::array<int, 4>, 6> faces{};

  constexpr int face_size(int face) const { return dim == 2 ? 2 : faces[face][3] < 0 ? 3 : 4; }
};

inline constexpr std::array<ShapeFacts, 7> shape_facts{
    {{1, 2, 0},
     {2, 3, 3, {{{0, 1, -1, -1}, {1, 2, -1, -1}, {2, 0, -1, -1}}}},
     {2, 4, 4, {{{3, 0, -1, -1}, {1, 2, -1, -1}, {0, 1, -1, -1}, {2, 3, -1, -1}}}},
     {3, 4, 4, {{{0, 2, 1, -1}, {0, 1, 3, -1}, {1, 2, 3, -1}, {2, 0, 3, -1}}}},
     {3, 5, 5, {{{0, 3, 2, 1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}}}},
     {3, 6, 5, {{{0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}, {0, 2, 1, -1}, {3, 4, 5, -1}}}},
     {3, 8, 6, {{{0, 4, 7, 3}, {1, 2, 6, 5}, {0, 1, 5, 4}, {2, 3, 7, 6}, {0, 3, 2, 1}, {4, 5, 6, 7}}}}}};

/// The faces of quadrilaterals and hexahedra are in the order imin, imax, jmin, jmax, kmin, kmax.
constexpr const ShapeFacts& facts(Shape shape) { return shape_facts[int(shape)]; }

/// The `corner` that node `n` of a quadrilateral or hexahedron is, and the other way round.
constexpr int corner_of_node(int n) { return n ^ (n >> 1 & 1); }

struct Elements {
  Shape shape = Shape::hexahedron;
  std::vector<int> nodes;

  int count() const { return int(nodes.size()) / facts(shape).nodes; }
};

/// One unstructured grid, whole.
struct Unstructured {
  struct Faces {
    BoundaryKind kind = BoundaryKind::wall;
    std::string family;
    Elements elements;
  };
  std::string name;
  int dim = 3;
  std::vector<Point> points;
  std::vector<Elements> cells;
  std::vector<Faces> boundaries;
};

/// Calls `visit(shape, nodes)` for each cell in turn.
template <class Visit>
void for_cells(const Unstructured& grid, Visit&& visit) {
  for (const Elements& elements : grid.cells) {
    const std::size_t size = facts(elements.shape).nodes;
    for (std::size_t first = 0; first < elements.nodes.size(); first += size)
      visit(elements.shape, std::span(elements.nodes).subspan(first, size));
  }
}

}  // namespace inlay::mesh
