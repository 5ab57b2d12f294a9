#pragma once

#include <span>
#include <vector>

#include <inlay/adapt/cycle.hpp>
#include <inlay/flow/cell_distances.hpp>

namespace inlay::adapt {

/// For some cells, one number for each axis.
struct AxisErrors {
  std::vector<double> known;                 ///< One where the changes could be found, else zero.
  std::vector<std::vector<double>> changes;  ///< For each adjoint.
};

/// How halving each of `cells` along each axis alone would change each objective of `cycle`. `fine` is its
/// grid refined once, and `distances` are that grid's. Not collective.
///
/// With F the flux out through a side, the change is that in
///
///     J - sum over the cell's parts of psi . R + sum over the cell's inner sides of psi_side . F
///
/// The last sum cancels between neighbours. Without it, a cell's value is swamped by flux errors that only
/// pass through, most of all at a patch's edge, and depends on how the state is interpolated.
AxisErrors axis_errors(const Cycle& cycle, std::span<const mesh::CellRef> cells, const mesh::Grid& fine,
                       const flow::Settings& settings, flow::CellDistances& distances);

}  // namespace inlay::adapt
