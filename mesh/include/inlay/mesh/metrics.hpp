#pragma once

#include <inlay/mesh/grid.hpp>

namespace inlay::mesh {

/// The mean of the cell's corners.
Point cell_centre(const Block& block, int dim, const Index& cell);

/// The volume (the area in 2D) of the multilinear cell. Negative if the cell is inside out.
double cell_volume(const Block& block, int dim, const Index& cell);

/// The area vector of one side of a cell, pointing out of it. In 2D, per unit span.
Point face_area(const Block& block, int dim, const Index& cell, Face face);

/// The integral of (x - about) x n over that side. Those of a cell's sides add up to zero.
Point face_moment(const Block& block, int dim, const Index& cell, Face face, const Point& about);

/// The mean of the side's corners.
Point face_centre(const Block& block, int dim, const Index& cell, Face face);

/// The first cell of `block` whose volume is not positive, if there is one.
std::optional<Index> first_folded_cell(const Block& block, int dim);

}  // namespace inlay::mesh
