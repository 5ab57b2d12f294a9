#pragma once

#include <inlay/geometry/section.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

/// What the grids about several sections share, in the sections' own units.
struct SystemSizes {
  double chord = 0;         ///< Of the largest section.
  double background = 0;    ///< The size of the background's cells near them.
  double first_height = 0;  ///< Zero for Euler flow.
};

/// The O-grid about `sections[number]`, for the block of that number. Its cells are small enough for its gaps
/// to the other sections, and it reaches far enough to overlap the background.
mesh::Block gap_fitted_block(std::span<const Section> sections, int number, const SystemSizes& sizes);

}  // namespace inlay::geometry
