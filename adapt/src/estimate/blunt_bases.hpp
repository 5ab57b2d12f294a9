#pragma once

#include <set>

#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// The cells near each blunt base: a piece of wall that faces downstream and ends in a sharp edge. Inviscid
/// flow separates there, and has no steady state once the base is resolved, so they are not refined.
class BluntBases {
 public:
  /// None.
  BluntBases() = default;
  explicit BluntBases(const mesh::Hierarchy& hierarchy);

  bool holds(const mesh::LevelCell& cell) const {
    return !cells_.empty() && cells_.contains({cell.root, 0, cell.root_cell(dim_)});
  }

 private:
  int dim_ = 2;
  std::set<mesh::LevelCell> cells_;  // Of the roots.
};

/// Clears `indicator` in those cells, and returns the share of its sum that it cleared. Collective.
double spare_blunt_bases(const mesh::Territory& territory, const mesh::Grid& grid, mesh::Field& indicator);

}  // namespace inlay::adapt
