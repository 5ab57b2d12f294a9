#pragma once

#include "parts/part_donors.hpp"

// The stages of assembly for distributed parts. All are collective, and `roles` are those of this rank's
// points.
namespace inlay::assembly {

/// Marks the points inside bodies, and returns the hubs whose points a wall passes between. A component with
/// an X-ray is cut by that, and any other by outline and flood.
std::vector<int> cut_bodies(const PartDonors& donors, std::span<const Component> components, Roles& roles);

/// Bars the points within `layers` of a hole, and as many layers at overset boundaries and `severed` hubs.
void bar_incomplete(const PartGraph& graph, int layers, const std::vector<int>& severed, Roles& roles);

/// Lets a point yield where a smaller one of another grid can compute.
void cut_implicitly(const PartDonors& donors, Roles& roles);

void measure_reaches(const PartDonors& donors, std::span<Component> components);

/// Lets the points within the offset from other components yield.
void cut_by_offset(const PartDonors& donors, std::span<const Component> components, Roles& roles);

struct PartFringes {
  std::vector<Source> receivers;  ///< Sorted by point.
  std::vector<int> orphans;
};

/// As `settle_fringes` does for a grid that every rank holds.
PartFringes settle_fringes(const PartDonors& donors, int layers, Roles& roles);

/// This rank's points whose role is `best` or a worse one.
std::vector<int> points_from(const Roles& roles, Role best);

}  // namespace inlay::assembly
