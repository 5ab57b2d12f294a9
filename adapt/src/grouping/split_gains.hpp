#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/thin_columns.hpp>

namespace inlay::adapt {

/// For each compute cell and axis, the error that halving removes for each cell that it adds. `errors` has a
/// component for each axis. Cells that can only be halved together, as those of a column are along the wall,
/// get the same gain; it is zero if one of them has no error.
mesh::Field split_gains(const mesh::Hierarchy& hierarchy, const mesh::Overset& overset, mesh::Field errors,
                        const mesh::ThinColumns* columns);

/// How many of `gains` lie above the level to which all must be brought, if the error is to fall to that
/// `share`.
std::int64_t halvings_for(const mesh::Field& gains, double share);

}  // namespace inlay::adapt
