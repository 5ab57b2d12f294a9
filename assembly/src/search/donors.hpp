#pragma once

#include <span>

#include "search/domain.hpp"
#include "search/dual_walk.hpp"

namespace inlay::assembly {

/// A dual cell that a cell could take its state from.
struct Donor {
  Location location;
  Point offset;  ///< From the cell's centre to the point interpolated: the correction for overlapping walls.
};

/// Finds cell centres in other clusters, walking from the last donor in each. Not collective.
class DonorSearch {
 public:
  /// A rough search finds fractions to about 1e-3, which is enough to compare cells.
  enum class Precision { rough, exact };
  DonorSearch(const Domain& domain, Precision precision) : domain_(&domain), precision_(precision) {}

  /// Looks for `cell`, whose centre is given, in a cluster of another family.
  std::optional<Donor> find(const CellRef& cell, const Point& centre, int cluster);

  /// Walks to `point` from the dual cell at `base`. Answers only from well inside a dual cell that is well
  /// inside its block, where any other start would end too.
  std::optional<Location> locate_from(const Point& point, const CellRef& base);

  /// Looks for `point` in `cluster`.
  std::optional<Location> locate(const Point& point, int cluster);

 private:
  DualWalk& walk_in(int cluster);
  std::optional<Location> locate_in_lattice(const Point& point, int block, DualWalk& walk) const;

  const Domain* domain_;
  Precision precision_;
  std::vector<std::pair<int, DualWalk>> walks_;
};

/// The dual cell around `cell` among the patches of its own root at another `level`, by index arithmetic.
/// Its fraction is that of the indices.
std::optional<Location> locate_in_level(const Domain& domain, const CellRef& cell, int level);

/// Makes such a location exact for linear fields. Where thin cells on a curved wall put the centre in another
/// layer than the indices do, the indices are right, and the difference is the wall correction.
Donor fit_to_centre(const Domain& domain, const Location& location, const Point& centre);

}  // namespace inlay::assembly
