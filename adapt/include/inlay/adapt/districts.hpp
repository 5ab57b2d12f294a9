#pragma once

#include <inlay/mesh/overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::adapt {

/// A part of a grid in which one rank flags and groups the cells.
struct District {
  int number = 0;
  std::vector<mesh::BlockBox> roots;   ///< Its tiles in the roots.
  mesh::PerCell<mesh::Status> status;  ///< On a window that holds it. No other district's cell computes here.
  mesh::Field values;                  ///< On the same window.
  std::vector<mesh::Block> nodes;      ///< Of each root, as far as its `reach` and one cell more.
};

/// A grid's districts, which are dealt to the ranks in turn. Unlike the ranks' own parts, they depend on the
/// grid alone, and so do the patches that are planned in them.
class Districts {
 public:
  /// Enough that few patches end at a district's border, and few enough to be planned within a second.
  static constexpr std::int64_t usual_cells = 1 << 16;

  /// Takes `values` from the ranks that own them. A district has about `most_cells` compute cells, or down to
  /// half as many. Collective.
  Districts(const mesh::Territory& territory, const mesh::Grid& grid, const mesh::Overset& overset,
            const mesh::Field& values, std::int64_t most_cells = usual_cells);

  const mesh::Comm& comm() const { return comm_; }
  int count() const { return count_; }
  int rank_of(int district) const { return district % comm_.size(); }
  /// A district's place among its rank's.
  int place_of(int district) const { return district / comm_.size(); }
  int district_of(const mesh::CellRef& cell) const { return map_.owner(cell); }
  /// For each district, the root cells whose halvings bear on its own: their neighbours, and the fringes that
  /// they read.
  const mesh::Window& reach(int district) const { return reaches_[district]; }

  std::vector<District>& own() { return own_; }
  const std::vector<District>& own() const { return own_; }

 private:
  mesh::Comm comm_;
  int count_;
  std::vector<mesh::Tile> tiles_;
  mesh::Territory map_;
  std::vector<mesh::Window> reaches_;
  std::vector<District> own_;
};

}  // namespace inlay::adapt
