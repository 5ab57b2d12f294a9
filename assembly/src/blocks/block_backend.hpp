#pragma once

#include <deque>

#include "blocks/donor_search.hpp"
#include "stages/backend.hpp"

namespace inlay::assembly {

/// Structured blocks, for the stages. Points are cells, and a stencil is a dual cell that a search has found.
class BlockBackend final : public Backend {
 public:
  /// Serves until a block moves.
  explicit BlockBackend(const Domain& domain);

  Sample sample(int point) const override;
  void sample(const Tile& tile, const Iblank& iblank, Status worst, double least,
              std::vector<Sample>& samples) const override;
  Point correction(const Sample& sample, int grid) const override;
  double widest_correction() const override { return domain_.gaps.widest(); }
  void agree(Iblank& iblank) override;
  std::vector<int> reach(const std::vector<int>& points) const override;
  std::vector<int> beside_compute(const Iblank& iblank, Neighbours neighbours) const override;
  int cut_at_walls(Iblank& iblank, bool flood) override;
  Incomplete incomplete_stencils() const override;
  void answer(std::span<const Question> questions, Search search, std::vector<Reply>& replies) override;
  Status worst(int stencil) const override { return worst_of(found_[stencil].location); }
  std::vector<int> members(const std::vector<int>& stencils) const override;
  void add_nested_sources(int point, std::vector<Source>& sources) override;
  std::vector<int> refined_points() const override;

  /// Of sources that are sorted by point. The result is sorted by cell. Collective.
  std::vector<mesh::Receiver> receivers(std::span<const Source> sources) const;

 private:
  Status worst_of(const Location& location) const;
  /// Keeps the donor if it is `wanted` and can compute.
  Source source_of(int point, const Donor& donor, bool wanted = true);
  /// Returns false if this rank cannot tell.
  bool add_extrapolations(const Question& question, const Location& location, std::vector<Source>& sources);

  const Domain& domain_;
  const Topology& topology_;
  int level_count_;  // Zero without patches.
  DonorSearch rough_, exact_;
  std::span<const Status> iblank_;
  std::deque<Donor> found_;
};

}  // namespace inlay::assembly
