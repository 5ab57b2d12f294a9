#pragma once

#include <inlay/mesh/grid.hpp>

namespace inlay::geometry {

struct FlatPlateOptions {
  int along = 136, normal = 96;
  double first_height = 2e-6;
};

/// NASA's layout: a plate from x = 0 to 2 with a symmetry line ahead of it, inflow at x = -1/3, outflow at
/// x = 2 and a far field at y = 1. Cells crowd toward the leading edge. Throws `InputError`.
mesh::Grid flat_plate_grid(const FlatPlateOptions& options = {});

}  // namespace inlay::geometry
