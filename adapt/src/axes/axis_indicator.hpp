#pragma once

#include <span>
#include <vector>

#include "estimate/error_bar.hpp"
#include "estimate/smoothing.hpp"

namespace inlay::adapt {

/// The error that each of a rank's cells has along each axis, from the signed `changes` that `axis_errors`
/// found where they are `known`, and each cell's smoothed term of the `remainder`. `correction` is the change
/// that halving every cell would make. Collective.
std::vector<double> axis_indicator(const Smoothing& smoothing, int dim, std::vector<double> changes,
                                   const std::vector<double>& known, std::span<const double> remainder,
                                   double correction);

/// Raises `indicator` in each rough place of `terms`, by the share that its slowly shrinking
/// error has in the bar of `estimate`. At a blunt base, only the roughest cell is raised. Collective.
void weigh_rough_places(const mesh::Territory& territory, const mesh::Hierarchy& hierarchy,
                        const ErrorTerms& terms, const Estimate& estimate, mesh::Field& indicator);

}  // namespace inlay::adapt
