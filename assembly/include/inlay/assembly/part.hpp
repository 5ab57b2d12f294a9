#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include <inlay/assembly/options.hpp>
#include <inlay/mesh/elements.hpp>

namespace inlay::assembly {

/// A view of node coordinates: node n is at x[n * stride], and so on. In 2D, z is not read.
struct Coordinates {
  const double *x = nullptr, *y = nullptr, *z = nullptr;
  std::int64_t stride = 1;
};

/// A view of elements of one shape.
struct Section {
  mesh::Shape shape = mesh::Shape::hexahedron;
  std::span<const int> nodes;
};

/// Faces of a part's cells. Only walls and overset boundaries matter to assembly.
struct PartBoundary {
  mesh::BoundaryKind kind = mesh::BoundaryKind::wall;
  int family = 0;  ///< Tells apart the walls of one grid that lie on different components, as a collar's do.
  Section faces;   ///< In either sense of rotation. Or, for a structured or Cartesian part:
  std::optional<mesh::Face> side;
  std::optional<mesh::Box> cells;  ///< The cells whose faces on that side are meant, if not all.
};

/// The cells of one grid that a rank holds, without ghost cells. The arrays stay the caller's, and must
/// outlive the assembler. Nodes and cells of structured parts are numbered with the first index fastest, and
/// unstructured cells section after section.
struct Part {
  int grid = 0;  ///< From zero. The parts of one grid, on any ranks, have the same number.

  mesh::Index node_counts;      ///< Of a structured or Cartesian part.
  Coordinates coordinates;      ///< Of a structured or unstructured part.
  mesh::Point origin, spacing;  ///< Of a Cartesian part.
  int node_count = 0;           ///< Of an unstructured part.
  std::vector<Section> sections;
  int first_index = 0;  ///< The number of the first node in sections and faces: 1 for Fortran.

  /// A number for each node, the same in all parts of the grid that hold it. Without them, nodes are the same
  /// where their coordinates are equal to the last bit; Cartesian ones, to a thousandth of the spacing.
  std::span<const std::int64_t> node_ids;
  std::vector<PartBoundary> boundaries;
};

/// The part that a wall face plays in a surface whose overlaps count once. Uniform pressure p on the face
/// gives the force p * area and the moment p * moment about the origin. All is zero if other faces stand in
/// for it.
struct FaceShare {
  mesh::Point area;  ///< Points out of the fluid.
  mesh::Point moment;
  double wetted = 0;
};

enum class Centring { node, cell };

struct PartOptions {
  int dim = 3;
  Centring centring = Centring::node;  ///< Where the solver keeps its values: its points.
  int layers = 2;  ///< Of fringe. Nodes are neighbours if they share a cell, and cells if they share a node.
  Cutter cutter = Cutter::automatic;
  std::vector<double> priorities;  ///< By grid: its cells count as that many times smaller.
  /// Removes the points of a grid for which it is true.
  std::function<bool(int grid, const mesh::Point&)> cut;
};

}  // namespace inlay::assembly
