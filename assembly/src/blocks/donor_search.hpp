#pragma once

#include <span>

#include "blocks/domain.hpp"
#include "blocks/dual_walk.hpp"

namespace inlay::assembly {

/// A dual cell that a cell could take its state from.
struct Donor {
  Location location;
  Point offset;  ///< From the cell's centre to the point interpolated: the correction for overlapping walls.
};

/// Finds points among this rank's cells and ghosts, walking from the last donor in each cluster. Not
/// collective.
class DonorSearch {
 public:
  /// A rough search finds fractions to about 1e-3, which is enough to compare cells.
  enum class Precision { rough, exact };
  DonorSearch(const Domain& domain, Precision precision);

  /// Of several dual cells, takes the one that extrapolates least.
  std::optional<Location> locate(const Point& point, int cluster);
  /// Looks for a point that has been corrected for overlapping walls, and failing that for the point itself.
  std::optional<Donor> find(const Point& target, const Point& uncorrected, int cluster);

  /// Whether no other dual cell can be better. An extrapolation past a wall may have reached through a thin
  /// body.
  bool is_sure(const Location& location) const;

 private:
  std::optional<Location> locate_in_lattice(const Point& point, int block, DualWalk& walk) const;
  bool is_offered(const Location& location, const Point& point) const;

  const Domain* domain_;
  Precision precision_;
  std::vector<DualWalk> walks_;  // By cluster.
};

/// The dual cell around `cell` among the patches of its own root at another `level`, by index arithmetic.
/// Its fraction is that of the indices.
std::optional<Location> locate_in_level(const Domain& domain, const CellRef& cell, int level);

/// Makes such a location exact for linear fields. Where thin cells on a curved wall put the centre in another
/// layer than the indices do, the indices are right, and the difference is the wall correction.
Donor fit_to_centre(const Domain& domain, const Location& location, const Point& centre);

}  // namespace inlay::assembly
