#pragma once

#include <vector>

#include <inlay/mesh/interpolation_stencil.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::mesh {

/// Where a cell of any level, stored or not, gets its state. It follows from the `Status` of the stored
/// cells.
enum class Role {
  compute,    ///< It is an unknown.
  covered,    ///< From its parts, since finer cells cut it.
  unrefined,  ///< From the neighbourhood of a coarser leaf, which holds it.
  fringe,     ///< From another component.
  hole        ///< Nowhere.
};

struct Weighted {
  LevelCell cell;
  double weight = 0;
  int turns = 0;  ///< Of its `Image`.
};

struct FaceTriangle;

/// An assembled grid, seen as one field that has a value at every level. Grid and assembly must outlive it.
/// Centres, volumes and areas are known only amid the cells whose nodes the grid holds.
class Composite {
 public:
  /// `grid` may be the grid that `overset` describes, refined uniformly `depth` times.
  Composite(const Grid& grid, const Overset& overset, int depth = 0);

  const Grid& grid() const { return hierarchy_.grid(); }
  const Overset& overset() const { return *overset_; }
  int dim() const { return grid().dim; }
  const Hierarchy& hierarchy() const { return hierarchy_; }

  Status status(const CellRef& cell) const {
    return overset_->status[{cell.block, coarsened(cell.at, dim(), depth_)}];
  }
  Role role(const LevelCell& cell) const;

  /// The cells that a cell which does not compute takes its state from. Throws RunError for a hole.
  std::vector<Weighted> stencil(const LevelCell& cell) const;

  /// The centre of any cell. That of an unstored one is interpolated as its state is.
  Point centre(const LevelCell& cell) const;

  /// The volume of any cell. That of an unstored one follows the growth of the cells around its parent.
  double volume(const LevelCell& cell) const;

  /// The outward area vector of a side. It follows the nodes that finer neighbours hang on its edges.
  Point area(const CellRef& cell, Face face) const;

  /// Its `face_moment`, likewise.
  Point moment(const CellRef& cell, Face face, const Point& about) const;

  /// How much of a wall face counts in the forces.
  WallShare wall_share(const CellRef& cell, Face face) const;

 private:
  friend class MetricsTranspose;

  /// The donors of a fringe cell that is finer than the grid that was assembled.
  struct FinerDonors {
    InterpolationStencil neighbours;
    Point offset;  // From the centre of the first, in cell widths.
  };

  bool computed(const LevelCell& cell) const;
  Role stored_role(const CellRef& cell) const;
  void mark_hanging_edges(int block);
  template <class Usable>
  std::vector<Weighted> relatives(const LevelCell& cell, const Usable& usable, bool in_place = false) const;
  std::vector<Weighted> fringe_stencil(const LevelCell& cell) const;
  const Receiver& receiver_of(const LevelCell& cell) const;
  bool is_assembled(const LevelCell& cell) const { return cell.level + depth_ == 0; }
  FinerDonors finer_donors(const LevelCell& cell, const Receiver& receiver) const;
  std::vector<Weighted> centre_sources(const LevelCell& cell) const;
  std::vector<Weighted> volume_sources(const LevelCell& cell) const;
  std::optional<std::pair<CellRef, Image>> hanging_node(const LevelCell& cell, Face first, Face second) const;
  std::vector<FaceTriangle> hanging_triangles(const CellRef& cell, Face face) const;
  const WallShare* zipped_share(const CellRef& cell, Face face) const;
  [[noreturn]] void fail_on_hole(const LevelCell& cell) const;

  const Overset* overset_;
  int depth_;
  Hierarchy hierarchy_;
  PerCell<char> near_finer_;  // In 3D: the axes along which a cell that touches a leaf may be finer.
  // Of unstored cells, each of which rests on a neighbourhood of every coarser level.
  mutable LevelCellMap<Point> centres_;
  mutable LevelCellMap<double> volumes_;
};

}  // namespace inlay::mesh
