#pragma once

#include "generators/radial_lines.hpp"

namespace inlay::geometry {

/// Takes a node of a capped grid to its final place. `node` and `foot`, the wall end of its line, are given
/// about the section, with z measured from the last station. `station` is that last one all over the cap.
using CappedPlacement =
    std::function<mesh::Point(const mesh::Point& node, const mesh::Point& foot, int station)>;

struct CappedGridOptions {
  int around = 0;    ///< Even.
  int across = 0;    ///< Cells over the cap, from the lower side to the upper: a multiple of 4.
  int spanwise = 0;  ///< Cells before the cap.
};

/// Throws `InputError` unless a wing or a blade of that section can be capped, with so many cells.
void check_capped(const Section& section, const AirfoilGridOptions& options, int spanwise);

/// The `across` that suits a thin section.
inline int cells_across_cap(int around) { return 4 * std::max(1, (around + 8) / 24); }

/// The share of the span at which a station lies. They crowd towards the cap.
double station_share(int station, int stations);

/// Adds two blocks to `grid`: O-grids stacked along k, closed by turning them half round the section's chord.
/// The second block covers the cap's ridge, so that no line collapses. The walls are at the low end of j. The
/// caller sets the conditions at the high end, and at the low end of the first block's k.
void add_capped_blocks(mesh::Grid& grid, const std::string& name, const RadialLines& lines,
                       const CappedGridOptions& options, const CappedPlacement& place);

}  // namespace inlay::geometry
