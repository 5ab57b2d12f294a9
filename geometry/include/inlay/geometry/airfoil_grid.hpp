#pragma once

#include <inlay/geometry/section.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

struct AirfoilGridOptions {
  int around = 219;         ///< Cells along i, which runs clockwise. A C-grid's wake cells are among them.
  int normal = 96;          ///< Cells along j, from the wall outward.
  double farfield = 600;    ///< The distance of the outer boundary, in chords.
  double first_height = 0;  ///< The height of the wall cells, in chords. Zero gives spacing for Euler flow.
};

/// A one-block 2D O-grid from the conformal map of the section, with its seam behind the trailing edge.
/// Without a first height, all sizes sample one mapping. A symmetric section gets a symmetric grid.
/// Where the map fails, as on a cove or a hook, the grid is made by hyperbolic marching.
/// Throws `InputError` for bad options, and `RunError` that names the first folded cell, if there is one.
mesh::Grid o_grid(const Section& section, const AirfoilGridOptions& options = {});

/// The same for a C-grid, from the map alone. Each side of the wake cut takes 3/16 of the cells around.
mesh::Grid c_grid(const Section& section, const AirfoilGridOptions& options = {});

/// An O-grid that ends in an overset boundary about `options.farfield` chords from the wall.
mesh::Block near_body_block(const Section& section, const AirfoilGridOptions& options, int block_number);

}  // namespace inlay::geometry
