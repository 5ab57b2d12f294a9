#pragma once

#include <vector>

#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

using mesh::Status;

/// What the stages have decided about each point so far. Until the fringes are settled, `blanked` means that
/// a point could compute but yields to a better one of another grid, and `interpolated` that it is in the
/// fluid but its stencil is incomplete. A status is worse, further from computing, the lower it is.
using Iblank = std::vector<Status>;

constexpr bool can_compute(Status status) { return status >= Status::blanked; }
constexpr bool is_hole(Status status) { return status < Status::interpolated; }
constexpr Status worse(Status a, Status b) { return std::min(a, b); }
constexpr bool holds_state(Status settled) {
  return settled == Status::compute || settled == Status::interpolated;
}

/// Gives `points` the `status`, unless theirs is worse.
inline void lower(const std::vector<int>& points, Status status, Iblank& iblank) {
  for (const int point : points) iblank[point] = worse(iblank[point], status);
}

}  // namespace inlay::assembly
