#include <inlay/assembly/shared_volumes.hpp>

#include <map>

#include <inlay/mesh/composite.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>

#include "blocks/donor_search.hpp"

namespace inlay::assembly {
namespace {

class Sharing {
 public:
  Sharing(const Domain& domain, const mesh::Composite& composite)
      : domain_(domain), composite_(composite), search_(domain, DonorSearch::Precision::rough) {
    const Directory& directory = domain.tiles.directory();
    for (int cluster = 0; cluster < directory.grid_count(); ++cluster)
      rivals_.push_back(directory.rivals(cluster, domain.frames, 0));
  }

  void add(const CellRef& cell, std::vector<mesh::SharedVolume>& shared) {
    const int dim = composite_.dim();
    const mesh::Block& block = composite_.grid().blocks[cell.block];
    const Point centre = cell_centre(block, dim, cell.at);
    std::map<int, double> parts;
    for (int n = 0; n < 1 << dim; ++n) {
      std::vector<int> others = computing_at(cell, (centre + block.point(cell.at + mesh::corner(n))) / 2);
      if (composite_.grid().coupling == mesh::Coupling::interpolated) add_other_levels(cell, n, others);
      for (const int other : others) parts[other] += 1 / double((others.size() + 1) << dim);
    }
    for (const auto& [other, part] : parts) shared.push_back({cell, other, part});
  }

 private:
  /// The blocks of other families that compute at a point of `cell`.
  std::vector<int> computing_at(const CellRef& cell, const Point& point) {
    const mesh::LevelCell own = composite_.hierarchy().level_cell(cell);
    const CellRef assembled{own.root, own.root_cell(composite_.dim())};
    std::vector<int> blocks;
    for (const int cluster : rivals_[domain_.topology.cluster_of(own.root)]) {
      if (!domain_.tiles.directory().bounds(cluster).contains(point)) continue;
      const auto donor = search_.find(point + domain_.gaps.offset(assembled, point, cluster), point, cluster);
      if (!donor) continue;
      const CellRef other = donor->location.nearest_cell(domain_.topology);
      const mesh::Role role = composite_.role({other.block, 0, other.at});
      if (role == mesh::Role::compute || role == mesh::Role::covered) blocks.push_back(other.block);
    }
    return blocks;
  }

  /// Interpolated patches overlap their parents by a rim.
  void add_other_levels(const CellRef& cell, int child, std::vector<int>& blocks) const {
    const auto add = [&](const mesh::LevelCell& relative) {
      const auto other = domain_.nesting.find(relative);
      if (other && composite_.status(*other) == mesh::Status::compute) blocks.push_back(other->block);
    };
    const mesh::LevelCell own = domain_.nesting.level_cell(cell);
    if (own.level > 0) add(own.parent(composite_.dim()));
    add(own.child(composite_.dim(), child));
  }

  const Domain& domain_;
  const mesh::Composite& composite_;
  DonorSearch search_;
  std::vector<std::vector<int>> rivals_;  // By cluster.
};

}  // namespace

std::vector<mesh::SharedVolume> shared_volumes(const mesh::Comm& comm, const mesh::Grid& grid,
                                               const mesh::Overset& overset) {
  if (overset.receivers.empty()) return {};
  const mesh::Grid roots = grid.territory ? with_whole_roots(grid) : mesh::Grid();
  const Domain domain(mesh::Territory(grid), grid.territory ? roots : grid);
  const mesh::Territory territory = working_territory(comm, grid, overset);
  const mesh::Composite composite(grid, overset);
  Sharing sharing(domain, composite);
  std::vector<mesh::SharedVolume> shared;
  comm.together([&] {
    territory.for_each_own([&](const CellRef& cell) {
      if (composite.status(cell) == mesh::Status::compute) sharing.add(cell, shared);
    });
  });
  return comm.all_gather(std::move(shared));
}

}  // namespace inlay::assembly
