#pragma once

#include <inlay/geometry/airfoil_grid.hpp>

namespace inlay::geometry {

/// An overset grid for sections that stand together: an O-grid round each, with the cells of `options`, in a
/// Cartesian background that reaches the far field. With no cells around, they are chosen from the gaps.
/// Lengths are in chords of the largest section. Throws `InputError` if two sections touch.
mesh::Grid section_system(std::span<const Section> sections, const AirfoilGridOptions& options);

/// `section`, and a copy of 0.3 times its size whose nose lies under its trailing edge, turned down by
/// `degrees`.
std::vector<Section> with_flap(const Section& section, double degrees);

}  // namespace inlay::geometry
