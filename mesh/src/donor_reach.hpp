#pragma once

namespace inlay::mesh {

/// How far from the middle of its donors a patch's fringe cell is interpolated, in their cell widths.
inline constexpr double donor_reach = 1.5;

}  // namespace inlay::mesh
