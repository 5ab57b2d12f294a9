#pragma once

#include <vector>

#include <inlay/mesh/composite.hpp>
#include <inlay/mesh/field.hpp>

namespace inlay::adapt {

/// Connected compute cells where interpolation to the once-refined grid is too rough to trust, as round a
/// trailing edge or the foot of a shock.
struct RoughPlace {
  std::vector<mesh::CellRef> cells;  ///< The place, from its peak outward, then the rim whose fluxes read it.
  int inner = 0;                     ///< How many of them are the place itself.
  bool on_wall = false;
};

/// The neighbourhoods of the cells with the largest `remainder`. They hold a few percent of the grid. Not
/// collective: equal arguments give equal places.
std::vector<RoughPlace> find_rough_places(const mesh::Composite& composite, const mesh::Overset& overset,
                                          const mesh::Field& remainder);

}  // namespace inlay::adapt
