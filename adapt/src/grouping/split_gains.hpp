#pragma once

#include <inlay/adapt/districts.hpp>
#include <inlay/mesh/thin_columns.hpp>

namespace inlay::adapt {

/// Turns a district's values, the errors of each compute cell along each axis, into the error that halving
/// removes for each cell that it adds. Cells that can only be halved together, as those of a column are along
/// the wall, get the same gain; it is zero if one of them has no error.
void turn_into_gains(const mesh::Hierarchy& hierarchy, bool whole_columns, District& district);

/// How many of the districts' gains lie above the level to which all must be brought, if the error is to fall
/// to that `share`. Collective.
std::int64_t halvings_for(const Districts& districts, int dim, double share);

}  // namespace inlay::adapt
