#pragma once

#include <string>
#include <vector>

#include <inlay/adapt/driver.hpp>

namespace inlay::adapt {

/// Warnings about a run's error bars: where they were widened, and what they leave out. An error that
/// refinement cannot remove counts if it is above the tolerance, or without one, above the last bar, a count
/// and a thousandth of the value.
std::vector<std::string> describe_cautions(const Problem& problem, const std::vector<Summary>& cycles);

}  // namespace inlay::adapt
