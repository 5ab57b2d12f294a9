#pragma once

#include <string>
#include <vector>

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/elements.hpp>
#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// What takes a territory is collective, and reads only the nodes of each rank's own tiles.
namespace inlay::report {

/// Quadrilaterals that each show one cell of one block.
struct Sheet {
  int block = 0;
  int columns = 0;  ///< Cells in a row of a structured sheet. Zero if each has its own corners.
  std::vector<mesh::Point> points;  ///< Rows of `columns + 1` nodes, or four corners for each cell.
  std::vector<mesh::Index> cells;
};

/// One picture: a 2D grid, the walls of a 3D one, or a cut through it.
struct Scene {
  std::string name;
  bool solid = false;         ///< Whether it is turned in space. Otherwise it lies in the x-y plane.
  std::vector<Sheet> sheets;  ///< This rank's, by block. One rank has all those of a block.
  mesh::Point lo, hi;         ///< What to show first.
};

/// The plane where one coordinate has a given value.
struct Plane {
  int axis = 2;
  double at = 0;
};

/// Lowest and highest corner of all wall nodes, or of all nodes if there is no wall.
std::array<mesh::Point, 2> body_bounds(const mesh::Territory& territory, const mesh::Grid& grid);

Scene flat_scene(const mesh::Territory& territory, const mesh::Grid& grid);
Scene wall_scene(const mesh::Territory& territory, const mesh::Grid& grid);
/// Cuts with different `turn`s leave the sheets of a large block on different ranks.
Scene cut_scene(const mesh::Territory& territory, const mesh::Grid& grid, Plane plane, int turn = 0);

/// The same for unstructured grids, whose cell n has the index (n, 0, 0). 2D grids are shown whole.
std::array<mesh::Point, 2> body_bounds(std::span<const mesh::Unstructured> grids);
Scene cut_scene(std::span<const mesh::Unstructured> grids, Plane plane);

/// The wall samples of a 2D grid, or those that `plane` cuts in 3D, joined into lines along the wall.
/// `wall` must hold the samples of this rank's cells. Only rank zero gets the lines.
std::vector<std::vector<flow::WallSample>> wall_lines(const mesh::Territory& territory,
                                                      const mesh::Grid& grid,
                                                      const std::vector<flow::WallSample>& wall, Plane plane);

std::string name_of(Plane plane);

}  // namespace inlay::report
