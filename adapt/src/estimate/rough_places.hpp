#pragma once

#include <vector>

#include <inlay/mesh/ranks/partition.hpp>

namespace inlay::adapt {

/// Connected compute cells where interpolation to the once-refined grid is too rough to trust, as round a
/// trailing edge or the foot of a shock.
struct RoughPlace {
  std::vector<mesh::CellRef> cells;  ///< From its peak outward.
  bool on_wall = false;
};

/// The neighbourhoods of the cells with the largest `remainders`, of which each rank has those of its cells.
/// They hold a few percent of the grid. Collective: all ranks get the same, whatever their number.
std::vector<RoughPlace> find_rough_places(const mesh::Partition& partition, const mesh::Composite& composite,
                                          std::span<const double> remainders);

/// The cells of a place, and then those whose fluxes read them.
std::vector<mesh::CellRef> with_rim(const mesh::Composite& composite, const RoughPlace& place);

}  // namespace inlay::adapt
