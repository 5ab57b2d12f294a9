#pragma once

#include <inlay/mesh/elements.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::mesh {

/// An assembly of whole unstructured grids. Its points are their nodes or their cells.
struct ElementOverset {
  /// A `point` of `grid` takes `weight` times the point `donor` of `donor_grid`.
  struct Term {
    int grid = 0, point = 0, donor_grid = 0, donor = 0;
    int donor_cell = 0;  ///< The cell of `donor_grid` that holds the point.
    double weight = 0;
  };

  bool at_nodes = false;
  std::vector<std::vector<Status>> status;  ///< By grid and point.
  std::vector<std::vector<float>> volumes;  ///< Likewise. A node's is the largest at it.
  std::vector<Term> terms;                  ///< Sorted by grid and point.

  /// The status of each cell of a grid. From nodes: orphan, or else the one farthest from computing.
  std::vector<Status> cell_status(int number, const Unstructured& grid) const;
};

}  // namespace inlay::mesh
