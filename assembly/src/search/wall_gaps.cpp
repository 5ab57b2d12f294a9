#include "search/wall_gaps.hpp"

#include "search/dual_walk.hpp"
#include "work_sharing.hpp"

namespace inlay::assembly {

WallGaps::WallGaps(const mesh::Comm& comm, const Topology& topology, const Walls& walls) : walls_(&walls) {
  DualWalk walk(topology, 1e-6);
  gaps_ = gather_each<Gap>(comm, std::ssize(walls.faces()), [&](int number, auto& gaps) {
    const WallFace& face = walls.faces()[number];
    for (const int cluster : walls.clusters()) {
      if (topology.related(cluster, topology.cluster_of(face.cell.block))) continue;
      const auto twin = walls.twin(cluster, face, face.centre);
      if (!twin) continue;
      const WallFace& other = walls.faces()[twin->face];
      const auto foot = walk.foot_on_wall(face.centre, other.cell, other.face);
      const bool sound = foot && norm(*foot - face.centre) <= 2 * (face.slack + other.slack);
      gaps.push_back({number, cluster, (sound ? *foot : twin->point) - face.centre});
    }
  });
  if (gaps_.empty()) return;
  std::ranges::sort(gaps_, {}, [](const Gap& gap) { return std::pair(gap.face, gap.cluster); });
  starts_.resize(walls.faces().size() + 1);
  for (const Gap& gap : gaps_) ++starts_[gap.face + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

Point WallGaps::offset(const CellRef& cell, const Point& centre, int cluster) const {
  Point sum;
  if (gaps_.empty()) return sum;
  for (const Walls::Range& range : walls_->ranges(cell.block)) {
    Index foot = cell.at;
    foot[range.face.axis] = range.cells.lo[range.face.axis];
    if (!range.cells.contains(foot)) continue;
    const auto face = range.first + range.cells.offset(foot);
    for (int g = starts_[face]; g < starts_[face + 1]; ++g) {
      if (gaps_[g].cluster == cluster)
        sum += faded(gaps_[g].across, norm(centre - walls_->faces()[face].centre));
    }
  }
  return sum;
}

}  // namespace inlay::assembly
