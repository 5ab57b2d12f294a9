#pragma once

#include <inlay/adapt/driver.hpp>

namespace inlay::adapt {

/// Says what did not converge in `cycle`, where, and what to try.
std::string describe_stall(const Problem& problem, const Cycle& cycle);

/// A warning, if any of a run's cycles needed more damping than the problem asks for.
std::optional<std::string> describe_damping(const Problem& problem, const std::vector<Summary>& cycles);

}  // namespace inlay::adapt
