#pragma once

#include <vector>

#include <inlay/adapt/cycle.hpp>
#include <inlay/mesh/ranks/partition.hpp>

namespace inlay::adapt {

/// |psi . R1| for each adjoint of the solution, where R1 is the first-order residual. Collective.
std::vector<mesh::Field> coarse_indicators(const mesh::Partition& partition, const Cycle& cycle,
                                           const flow::Settings& settings);

/// The largest jump in Mach number to a neighbour, times the root of the cell's width. Without that factor
/// all refinement would stay at shocks, whose jumps never shrink. Collective.
mesh::Field mach_gradient_indicator(const mesh::Partition& partition, const Cycle& cycle);

/// The sum of several indicators, each as a share of its own total. Collective.
mesh::Field combine_indicators(const mesh::Territory& territory, std::vector<mesh::Field> indicators);

mesh::Field sum_over_axes(const mesh::Field& by_axis);

/// Divides each cell's `indicator`, which a caller may have changed, as its values in `by_axis` are divided.
mesh::Field shared_among_axes(const mesh::Field& indicator, mesh::Field by_axis);

}  // namespace inlay::adapt
