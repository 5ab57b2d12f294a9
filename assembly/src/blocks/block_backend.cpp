// The cells of structured blocks and their neighbours. Their donors are in block_donors.cpp.
#include "blocks/block_backend.hpp"

#include "blocks/flood.hpp"

namespace inlay::assembly {

BlockBackend::BlockBackend(const Domain& domain)
    : Backend(domain.topology.comm(), domain.tiles.directory(), domain.frames, domain.topology.own_count(),
              domain.topology.cell_count()),
      domain_(domain),
      topology_(domain.topology),
      level_count_(topology_.has_patches() ? topology_.grid().level_count() : 0),
      rough_(domain, DonorSearch::Precision::rough),
      exact_(domain, DonorSearch::Precision::exact) {}

Sample BlockBackend::sample(int point) const {
  const CellRef cell = topology_.cell(point);
  return {point, topology_.cluster_of(cell.block), topology_.centre(cell)};
}

void BlockBackend::sample(const Tile& tile, const Iblank& iblank, Status worst, double least,
                          std::vector<Sample>& samples) const {
  const auto [block, cells] = domain_.tiles.cells(tile);
  const Topology::Held& own = topology_.own(block);
  for (const Index at : cells) {
    if (iblank[own.id(at)] < worst) continue;
    const double size = domain_.tiles.size({block, at}, *own.nodes);
    if (size > least)
      samples.push_back({own.id(at), tile.grid, cell_centre(*own.nodes, topology_.dim(), at), size});
  }
}

Point BlockBackend::correction(const Sample& sample, int grid) const {
  return domain_.gaps.empty() ? Point{}
                              : domain_.gaps.offset(topology_.cell(sample.point), sample.position, grid);
}

void BlockBackend::agree(Iblank& iblank) {
  topology_.refresh(iblank);
  iblank_ = iblank;
}

std::vector<int> BlockBackend::reach(const std::vector<int>& points) const {
  std::vector<bool> seen(point_count);
  std::vector<int> reached;
  const auto add = [&](CellId id) {
    if (!seen[id]) seen[reached.emplace_back(id)] = true;
  };
  for (const int point : points) std::ranges::for_each(topology_.stencil(topology_.cell(point)), add);
  const auto ghosts = std::ranges::partition(reached, [&](CellId id) { return id < own_count; });
  const std::vector<int> from_others = topology_.to_owners(std::vector(ghosts.begin(), ghosts.end()));
  reached.erase(ghosts.begin(), ghosts.end());
  std::ranges::for_each(from_others, add);
  return reached;
}

std::vector<int> BlockBackend::beside_compute(const Iblank& iblank, Neighbours neighbours) const {
  const auto computes = [&](CellId id) { return iblank[id] == Status::compute; };
  const auto is_beside = [&](const CellRef& cell) {
    if (neighbours == Neighbours::stencil) {
      // Most of the fringe is found along the indices, at less cost than whole stencils have near a side.
      const Topology::Held& own = topology_.own(cell.block);
      for (int f = 2 * topology_.dim() - 1; f >= 0; --f) {
        const Index at = shifted(cell.at, f / 2, 2 * face_numbered(f).sign());
        if (own.cells.contains(at) && computes(own.id(at))) return true;
      }
      return std::ranges::any_of(topology_.stencil(cell), computes);
    }
    for (const Index at : grown(single(cell.at), topology_.dim(), 1)) {
      const auto next = topology_.resolve({cell.block, at});
      if (next && computes(topology_.id(*next))) return true;
    }
    return false;
  };
  std::vector<int> points = points_from(iblank, Status::blanked);
  std::erase_if(points, [&](CellId id) { return is_hole(iblank[id]) || !is_beside(topology_.cell(id)); });
  return points;
}

int BlockBackend::cut_at_walls(Iblank& iblank, bool flood) {
  const std::vector<CutFace> cut_faces = find_cut_faces(domain_);
  const int leaks = flood ? flood_bodies(domain_, cut_faces, iblank) : 0;
  cut_thin_bodies(domain_, cut_faces, iblank);
  return leaks;
}

/// The cells that have a ghost beyond an overset boundary in their stencil: two inward, and those diagonal.
Incomplete BlockBackend::incomplete_stencils() const {
  std::vector<int> points, by_one;
  for (int b = 0; b < topology_.block_count(); ++b) {
    for (const mesh::Boundary& boundary : topology_.block(b).boundaries) {
      if (boundary.kind != mesh::BoundaryKind::overset) continue;
      for (const Index at : intersection(boundary.cells, topology_.own(b).cells)) {
        points.push_back(topology_.id({b, at}));
        for (int f = 0; f < 2 * topology_.dim(); ++f) {
          const Face face = face_numbered(f);
          if (face == boundary.face || boundary.cells.contains(shifted(at, face.axis, face.sign()))) continue;
          if (const auto next = topology_.step({b, at}, face))
            (face.axis == boundary.face.axis ? by_one : points).push_back(topology_.id(*next));
        }
      }
    }
  }
  return {topology_.to_owners(std::move(points)), topology_.to_owners(std::move(by_one))};
}

}  // namespace inlay::assembly
