#pragma once

#include <vector>

namespace inlay::geometry {

/// `cells + 1` values from 0 to `length`, in geometric progression, whose first step is `first`.
std::vector<double> geometric_spacing(int cells, double length, double first);

/// Samples the exponential from 0 to `length` on [0, 1] that starts with `slope`. All sizes form a family.
std::vector<double> exponential_spacing(int cells, double length, double slope);

/// As `geometric_spacing`, but the ratio rises with distance, which leaves more cells for a boundary layer.
std::vector<double> boundary_layer_spacing(int cells, double length, double first);

/// As `geometric_spacing`, but steps stop growing at 2.5 times their mean, so that an overset fringe stays
/// thin.
std::vector<double> near_body_spacing(int cells, double length, double first);

}  // namespace inlay::geometry
