#pragma once

#include <optional>

#include <inlay/mesh/ranks/territory.hpp>

#include "nodes/nested_nodes.hpp"

namespace inlay::adapt {

/// Makes any window of a grid that is halved along every axis, as by `refine_uniformly`. The whole would take
/// 192 bytes for each coarse cell in 3D. The arguments must outlive it.
class FineNodes {
 public:
  /// Collective.
  FineNodes(const mesh::Comm& comm, const mesh::Grid& coarse, const geometry::Surface* surface);
  FineNodes(const FineNodes&) = delete;
  FineNodes& operator=(const FineNodes&) = delete;

  /// The fine grid, with the nodes of the children of a `window` of the coarse one. Interpolated patches have
  /// all their nodes, since their warps need them. Cells may fold. Not collective.
  mesh::Grid over(const mesh::Window& window);

 private:
  void warp_midpoints(mesh::Grid& fine) const;

  mesh::Hierarchy coarse_;
  const geometry::Surface* surface_;
  std::optional<NestedNodes> nodes_;
};

}  // namespace inlay::adapt
