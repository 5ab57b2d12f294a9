#pragma once

#include "parts/part_donors.hpp"

// The stages of assembly for distributed parts. All are collective, and `iblank` are those of this rank's
// points.
namespace inlay::assembly {

/// Marks the points inside bodies, and returns the stencils whose points a wall passes between. A component
/// with an X-ray is cut by that, and any other by outline and flood.
std::vector<int> cut_bodies(const PartDonors& donors, std::span<const Component> components, Iblank& iblank);

/// Marks as `interpolated` the points within `layers` of a hole, an overset boundary or one of
/// `cut_stencils`.
void mark_incomplete_stencils(const PartGraph& graph, int layers, const std::vector<int>& cut_stencils,
                              Iblank& iblank);

/// Lets a point yield where a smaller one of another grid can compute.
void cut_implicitly(const PartDonors& donors, Iblank& iblank);

void measure_reaches(const PartDonors& donors, std::span<Component> components);

/// Lets the points within the offset from other components yield.
void cut_by_offset(const PartDonors& donors, std::span<const Component> components, Iblank& iblank);

struct PartFringes {
  std::vector<Source> receivers;  ///< Sorted by point.
  std::vector<int> orphans;
};

/// As `settle_fringes` does for a grid that every rank holds.
PartFringes settle_fringes(const PartDonors& donors, int layers, Iblank& iblank);

/// This rank's points whose status is `best` or a worse one.
std::vector<int> points_from(const Iblank& iblank, Status best);

}  // namespace inlay::assembly
