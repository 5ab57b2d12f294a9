#pragma once

#include "stages/directory.hpp"
#include "stages/iblank.hpp"

namespace inlay::assembly {

/// A point of this rank: a cell or a node, as the solver has it.
struct Sample {
  int point = 0, grid = 0;
  Point position;          ///< In the frame of its grid.
  double size = infinity;  ///< The measure by which points compete: the smallest computes.
};

/// The stencil of another grid whose points a `point` of this rank could be interpolated from.
struct Source {
  int point = 0, grid = 0, rank = 0;
  int cell = 0, stencil = 0;       ///< As that rank numbers them.
  Status worst = Status::compute;  ///< Of the stencil's points.
  double size = 0;
};

/// Asks a rank for the donors of a point.
struct Question {
  Point target, uncorrected;  ///< In the frame of `grid`, with and without the wall correction.
  int number = 0, grid = 0;
  int guess = -1;  ///< The `Source::cell` that it had before, if that was of this rank.
};

struct Reply {
  Source source;  ///< Its `point` is the question's number.
  /// How far outside its donors the point is. Negative if no other rank can do better.
  double miss = 0;
  Point centre;  ///< Of a donor cell: it breaks ties in the same way on any partition.
};

enum class Search {
  rough,  ///< Only the donors' size and status are wanted.
  exact,
  extrapolating  ///< Donors also serve points up to half a cell beyond them, if those round a point cannot.
};

/// Which points are next to another: those that its residual reads, or all that touch it.
enum class Neighbours { stencil, touching };

/// The points whose stencils reach an overset boundary, or pass through a wall.
struct Incomplete {
  std::vector<int> points;
  std::vector<int> by_one;  ///< Those that lack only their furthest point, and could extrapolate it.
};

/// All that the stages need to know of one rank's share of the grids, whatever their kind. Lists of points
/// hold only its own, which are numbered first; an `Iblank` also has copies of their neighbours. No result
/// may depend on the partition.
class Backend {
 public:
  Backend(const mesh::Comm& ranks, const Directory& tiles, std::span<const Rigid> motions, int own, int all)
      : comm(ranks), directory(tiles), frames(motions), own_count(own), point_count(all) {}
  virtual ~Backend() = default;

  const mesh::Comm comm;
  const Directory& directory;
  const std::span<const Rigid> frames;  ///< From each grid's coordinates to where it is now.
  const int own_count, point_count;

  /// Without its size.
  virtual Sample sample(int point) const = 0;
  /// Appends the tile's points whose status is `worst` or better, and whose size is above `least`.
  virtual void sample(const Tile& tile, const Iblank& iblank, Status worst, double least,
                      std::vector<Sample>& samples) const = 0;
  /// False for all but one of the ranks that own a point together.
  virtual bool counts(int /*point*/) const { return true; }
  /// What to add to a position before looking for it in `grid`, to keep its height above a wall.
  virtual Point correction(const Sample& sample, int grid) const = 0;
  virtual double widest_correction() const = 0;

  /// Brings the copies up to date. Donors have these statuses until the next call. Collective.
  virtual void agree(Iblank& iblank) = 0;
  /// The points that any rank's `points` read or are read by, each once. Collective.
  virtual std::vector<int> reach(const std::vector<int>& points) const = 0;
  /// The points that do not compute, but are next to one that does. Collective.
  virtual std::vector<int> beside_compute(const Iblank& iblank, Neighbours neighbours) const = 0;

  /// Finds where other grids' walls pass, and marks the bodies that are too thin to hold a point. With
  /// `flood`, also fills all bodies from there. Returns the number of leaks. Collective.
  virtual int cut_at_walls(Iblank& iblank, bool flood) = 0;
  /// Follows `cut_at_walls`. Collective.
  virtual Incomplete incomplete_stencils() const = 0;

  /// Appends the replies of this rank. Those to one question are alternatives of equal `miss`.
  virtual void answer(std::span<const Question> questions, Search search, std::vector<Reply>& replies) = 0;
  /// Of the points of a `Source::stencil` of this rank.
  virtual Status worst(int stencil) const = 0;
  /// The points that belong to any rank's `stencils`. Collective.
  virtual std::vector<int> members(const std::vector<int>& stencils) const = 0;

  /// Appends the sources of a point within its own family.
  virtual void add_nested_sources(int /*point*/, std::vector<Source>& /*sources*/) {}
  /// The points that a finer grid of their own family can interpolate to. Collective.
  virtual std::vector<int> refined_points() const { return {}; }

  /// The own points whose status is `best` or a worse one.
  std::vector<int> points_from(const Iblank& iblank, Status best) const;
};

}  // namespace inlay::assembly
