#include "blocks/wall_gaps.hpp"

#include <numeric>

#include "blocks/dual_walk.hpp"

namespace inlay::assembly {

WallGaps::WallGaps(const Topology& topology, const BlockWalls& walls) : walls_(&walls) {
  struct Pair {
    CellRef cell;  // Of the twin, whose owner can walk from there.
    int face;
    Walls::Twin twin;
  };
  const mesh::Comm& comm = topology.comm();
  std::vector<Pair> pairs;
  for (int face = comm.rank(); face < walls.size(); face += comm.size()) {
    for (const int cluster : walls.grids()) {
      if (walls.related(cluster, walls.grid_of(face))) continue;
      if (const auto twin = walls.twin(cluster, face, walls.centre(face)))
        pairs.push_back({walls.place_of(twin->face).first, face, *twin});
    }
  }
  DualWalk walk(topology, 1e-6);
  gaps_ =
      comm.all_gather(ask_owners(topology.territory(), std::span<const Pair>(pairs), [&](const Pair& pair) {
        const auto& [cell, face, twin] = pair;
        const Point centre = walls.centre(face);
        const auto foot = walk.foot_on_wall(centre, cell, walls.place_of(twin.face).second);
        const bool sound =
            foot && norm(foot->first - centre) <= 2 * (walls.slack(face) + walls.slack(twin.face));
        const auto [own, side] = walls.place_of(face);
        Gap gap{{own, side, walls.grid_of(twin.face), centre, (sound ? foot->first : twin.point) - centre},
                face};
        if (sound) gap.foot = foot->second;
        return gap;
      }));
  for (const Gap& gap : gaps_) widest_ = std::max(widest_, topology.dim() * norm(gap.across));
  if (gaps_.empty()) return;
  std::ranges::sort(gaps_, {}, [](const Gap& gap) { return std::pair(gap.number, gap.cluster); });
  starts_.resize(walls.size() + 1);
  for (const Gap& gap : gaps_) ++starts_[gap.number + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

Point WallGaps::offset(const CellRef& cell, const Point& centre, int cluster) const {
  Point sum;
  if (gaps_.empty()) return sum;
  for (const BlockWalls::Range& range : walls_->ranges(cell.block)) {
    Index foot = cell.at;
    foot[range.face.axis] = range.cells.lo[range.face.axis];
    if (!range.cells.contains(foot)) continue;
    const int face = range.face_at(foot);
    for (int g = starts_[face]; g < starts_[face + 1]; ++g) {
      if (gaps_[g].cluster == cluster)
        sum += mesh::WallGap::faded(gaps_[g].across, norm(centre - walls_->centre(face)));
    }
  }
  return sum;
}

std::vector<mesh::WallGap> WallGaps::list() const {
  std::vector<mesh::WallGap> gaps(gaps_.begin(), gaps_.end());
  std::ranges::stable_sort(gaps, {}, &mesh::WallGap::cell);
  return gaps;
}

}  // namespace inlay::assembly
