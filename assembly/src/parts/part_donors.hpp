#pragma once

#include <inlay/assembly/exchange.hpp>
#include <inlay/assembly/motion.hpp>

#include "iblank.hpp"
#include "parts/part_guesses.hpp"
#include "parts/part_tiles.hpp"
#include "parts/part_walls.hpp"

namespace inlay::assembly {

/// The stencil of another grid whose points a `point` of this rank could be interpolated from.
struct Source {
  int point = 0, grid = 0, rank = 0, cell = 0, stencil = 0;
  float size = 0;
  Status worst = Status::compute;  ///< Of the stencil's points.
};

/// How far from its place a receiver is interpolated.
struct Correction {
  std::int64_t entry = 0;
  Point offset;
};

/// Each is sorted by entry.
struct Interpolation {
  std::vector<Term> terms;
  std::vector<DonorCell> cells;
  std::vector<Correction> corrections;
};

/// Finds donors and their weights on whichever ranks hold them. The methods from `find` on are collective.
class PartDonors {
 public:
  /// Serves until a grid moves. The arguments must outlive it. Searches start from the `guesses`, and
  /// update them.
  PartDonors(const PartGraph& graph, const PartTiles& tiles, std::span<const Rigid> motions,
             const PartWalls& walls, Guesses& guesses);

  const PartGraph& graph() const { return graph_; }
  const PartTiles& tiles() const { return tiles_; }
  std::span<const Rigid> motions() const { return motions_; }
  /// Where the point is now.
  Point position(int point) const { return motions_[graph_.grid_of(point)](graph_.position(point)); }
  const PartWalls& walls() const { return walls_; }
  /// Where the point is looked for in `grid`, in the frame of that grid.
  Point target(int point, int grid) const {
    const int own = graph_.grid_of(point);
    Point place = graph_.position(point);
    if (walls_.overlap()) place += walls_.offset(own, place, grid);
    return motions_[grid].back(motions_[own](place));
  }

  /// The sources in `grid` of those `points` that have one, in their order.
  std::vector<Source> find(int grid, std::span<const int> points, const Iblank& iblank) const;
  /// The sources of sorted `points` in all other grids, by point and then by size.
  std::vector<Source> find(std::span<const int> points, const Iblank& iblank) const;
  /// Brings `worst` up to date.
  void review(std::span<Source> sources, const Iblank& iblank) const;
  /// The points of this rank that belong to any rank's `sources`.
  std::vector<int> members(std::span<const Source> sources) const;
  /// Of `sources` that are sorted by point.
  Interpolation interpolation(std::span<const Source> sources) const;

 private:
  struct Member {
    Place place;
    Point position;
  };
  struct Cloud {
    std::vector<Place> places;
    std::vector<Point> positions;
    std::vector<double> weights;
  };
  struct Question;
  struct Reply;
  std::vector<std::vector<Question>> questions_for(int grid, std::span<const int> points) const;
  void find_batch(int grid, std::span<const int> points, const std::function<Status(int)>& worst,
                  std::vector<Source>& sources) const;
  bool weigh(int stencil, const Point& target, Cloud& cloud) const;
  /// Weighs a cloud of cells again by their heights above the wall, where that is needed. Returns where it
  /// then interpolates to.
  Point follow_wall(int grid, const Point& target, bool shared_wall, Cloud& cloud) const;
  Source source_of(const PartTiles::Hit& hit, const Point& target,
                   const std::function<Status(int)>& worst) const;
  std::function<Status(int)> worst_of_stencils(const Iblank& iblank) const;

  const PartGraph& graph_;
  const PartTiles& tiles_;
  std::span<const Rigid> motions_;
  const PartWalls& walls_;
  Guesses& guesses_;
  std::vector<PartGraph::Note<Member>> far_cells_;  // Around the other copies of shared nodes, by node.
};

}  // namespace inlay::assembly
