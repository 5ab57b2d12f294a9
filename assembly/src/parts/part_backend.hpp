#pragma once

#include <inlay/assembly/exchange.hpp>

#include "parts/part_tiles.hpp"
#include "parts/part_walls.hpp"
#include "stages/backend.hpp"

namespace inlay::assembly {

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

/// A solver's own partitions, for the stages. Points and stencils are those of `PartGraph`.
class PartBackend final : public Backend {
 public:
  /// Serves until a grid moves. The arguments must outlive it. Collective.
  PartBackend(const PartGraph& graph, const PartTiles& tiles, int layers, std::span<const Rigid> motions,
              const std::vector<Component>& components, const PartWalls& walls);

  Sample sample(int point) const override { return {point, graph_.grid_of(point), graph_.position(point)}; }
  void sample(const Tile& tile, const Iblank& iblank, Status worst, double least,
              std::vector<Sample>& samples) const override;
  bool counts(int point) const override { return graph_.is_first_copy(point); }
  Point correction(const Sample& sample, int grid) const override {
    return walls_.overlap() ? walls_.offset(sample.grid, sample.position, grid) : Point{};
  }
  double widest_correction() const override { return walls_.widest(); }
  void agree(Iblank& iblank) override;
  std::vector<int> reach(const std::vector<int>& points) const override {
    return graph_.reach(points, layers_);
  }
  std::vector<int> beside_compute(const Iblank& iblank, Neighbours neighbours) const override;
  int cut_at_walls(Iblank& iblank, bool flood) override;
  Incomplete incomplete_stencils() const override;
  void answer(std::span<const Question> questions, Search search, std::vector<Reply>& replies) override;
  Status worst(int stencil) const override;
  std::vector<int> members(const std::vector<int>& stencils) const override {
    return graph_.points_of(stencils);
  }

  const PartGraph& graph() const { return graph_; }
  const PartTiles& tiles() const { return tiles_; }
  /// Of `sources` that are sorted by point. Collective.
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
  bool weigh(int stencil, const Point& target, Cloud& cloud) const;
  /// Weighs a cloud of cells again by their heights above the wall, where that is needed. Returns where it
  /// then interpolates to.
  Point follow_wall(int grid, const Point& target, bool shared_wall, Cloud& cloud) const;
  Source source_of(const PartTiles::Hit& hit, const Point& target) const;
  Status worst_here(int stencil) const;

  const PartGraph& graph_;
  const PartTiles& tiles_;
  int layers_;
  const std::vector<Component>& components_;
  const PartWalls& walls_;
  std::vector<int> cut_stencils_;  // Those whose points a wall passes between.
  std::span<const Status> iblank_;
  Iblank far_worst_;                                // Of the cells around the other copies of each node.
  std::vector<PartGraph::Note<Member>> far_cells_;  // Around the other copies of shared nodes, by node.
};

}  // namespace inlay::assembly
