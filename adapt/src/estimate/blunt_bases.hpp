#pragma once

#include <inlay/mesh/field.hpp>

namespace inlay::adapt {

/// Clears `indicator` near each blunt base: a piece of wall that faces downstream and ends in a sharp edge.
/// Inviscid flow separates there, and has no steady state once the base is resolved.
/// Returns the share of the indicator's sum that it cleared.
double spare_blunt_bases(const mesh::Grid& grid, mesh::Field& indicator);

}  // namespace inlay::adapt
