#pragma once

#include <inlay/adapt/driver.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// How much each cycle of a run to a tolerance takes on.

namespace inlay::adapt {

/// The largest of the objectives' bars, without any widening, which says nothing of the cells.
double plain_bar(const Summary& summary);

bool splits_by_axis(const Settings& settings);

/// Whether the distance from the tolerance sizes the cycles.
bool is_paced(const Settings& settings);

/// Sizes the refinement of `cycle`. Collective.
void pace(const mesh::Territory& territory, const Cycle& cycle, const Settings& settings,
          RefinementOptions& options);

/// Whether several cycles are still to come after this one.
bool is_far_from_tolerance(const Settings& settings, const Cycle& cycle);

/// The mass imbalance that no cycle may exceed, however roughly it is solved.
constexpr double balanced_mass = 1e-10;

/// Looser controls for the cycle after `cycle`, if that will still be far from the end.
std::optional<flow::Controls> rough_controls(const Problem& problem, const Cycle& cycle);

}  // namespace inlay::adapt
