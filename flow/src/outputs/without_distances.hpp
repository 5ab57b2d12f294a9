#pragma once

#include <inlay/flow/settings.hpp>

namespace inlay::flow {

/// For an operator whose turbulence source is not read. True distances are most of the cost of setting one
/// up.
inline Settings without_wall_distances(Settings settings) {
  settings.wall_distance = [](const mesh::Point&) { return 1.0; };
  return settings;
}

}  // namespace inlay::flow
