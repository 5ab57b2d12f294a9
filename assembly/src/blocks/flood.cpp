#include "blocks/flood.hpp"

#include <set>

#include "blocks/donor_search.hpp"

namespace inlay::assembly {
namespace {

/// Fills bodies from the cells just behind their walls, never through a cut face. Whether it may enter a cell
/// depends on that cell's tile alone, so neither the order nor the ranks matter.
class Flood {
 public:
  Flood(const Domain& domain, Iblank& iblank)
      : domain_(domain), topology_(domain.topology), iblank_(iblank), marks_(topology_.own_count()) {}

  /// Closes the cut faces from both sides, and returns the seeds.
  std::vector<CellId> close(const std::vector<CutFace>& cut_faces) {
    std::vector<CellId> seeds;
    std::vector<CutFace> far_sides;
    for (const CutFace& cut_face : cut_faces) {
      marks_[cut_face.cell] |= 1 << cut_face.face;
      if (cut_face.centre_behind) seeds.push_back(cut_face.cell);
      Transform turn;
      const Face face = face_numbered(cut_face.face);
      if (const auto next = topology_.step(topology_.cell(cut_face.cell), face, &turn)) {
        far_sides.push_back(
            {topology_.id(*next), std::uint8_t(number_of(opposite(turn.face(face)))), cut_face.face_behind});
      }
    }
    for (const CutFace& far : topology_.to_owners(std::move(far_sides), &CutFace::cell)) {
      if (far.centre_behind && !(marks_[far.cell] & 1 << far.face)) seeds.push_back(far.cell);
      marks_[far.cell] |= 1 << far.face;
    }
    return seeds;
  }

  /// Returns the number of tiles with leaks.
  int spread(const std::vector<CellId>& seeds) {
    for (const CellId id : seeds) iblank_[id] = Status::flood_seed;
    for (const CellId id : seeds) add_neighbours(id);
    while (topology_.comm().any(!front_.empty())) {
      std::vector<CellId> ghosts;
      while (!front_.empty()) {
        const CellId id = front_.back();
        front_.pop_back();
        id < topology_.own_count() ? enter(id) : ghosts.push_back(id);
      }
      front_ = topology_.to_owners(std::move(ghosts));
    }
    return int(topology_.comm().sum(std::int64_t(leaky_tiles_.size())));
  }

 private:
  static constexpr std::uint8_t outside = 64, in_a_region = 128;

  void add_neighbours(CellId id) {
    const CellRef cell = topology_.cell(id);
    for (int f = 0; f < 2 * topology_.dim(); ++f) {
      const auto next = marks_[id] & 1 << f ? std::nullopt : topology_.step(cell, face_numbered(f));
      if (next && !is_hole(iblank_[topology_.id(*next)])) front_.push_back(topology_.id(*next));
    }
  }

  void enter(CellId id) {
    if (is_hole(iblank_[id]) || marks_[id] & outside) return;
    const CellRef cell = topology_.cell(id);
    if (marks_[id] == 0 && fill_region(cell)) return;
    if (!inside_a_body(domain_, cell)) {
      marks_[id] |= outside;
      return;
    }
    if (marks_[id] & in_a_region)
      leaky_tiles_.insert(topology_.id({cell.block, domain_.tiles.cells_around(cell).lo}));
    iblank_[id] = Status::flooded;
    add_neighbours(id);
  }

  /// The cells of one tile that touch no wall and hang together with `start`.
  std::vector<Index> find_region(const CellRef& start) {
    const Topology::Held& own = topology_.own(start.block);
    const Box tile = domain_.tiles.cells_around(start);
    std::vector<Index> region{start.at};
    marks_[own.id(start.at)] = in_a_region;
    for (std::size_t n = 0; n < region.size(); ++n) {
      for (int f = 0; f < 2 * topology_.dim(); ++f) {
        const Index next = shifted(region[n], f / 2, face_numbered(f).sign());
        if (!tile.contains(next) || marks_[own.id(next)] != 0) continue;
        marks_[own.id(next)] = in_a_region;
        region.push_back(next);
      }
    }
    return region;
  }

  /// Floods such a region at once, if its cells nearest to the tile's corners are all inside a body.
  bool fill_region(const CellRef& start) {
    const std::vector<Index> region = find_region(start);
    for (int n = 0; n < 1 << topology_.dim(); ++n) {
      const Index signs = mesh::corner(n) - mesh::corner(7 - n);
      const auto outward = [&](const Index& at) {
        return std::pair(signs[0] * at[0] + signs[1] * at[1] + signs[2] * at[2], at);
      };
      if (!inside_a_body(domain_, {start.block, std::ranges::max(region, {}, outward)})) return false;
    }
    const Topology::Held& own = topology_.own(start.block);
    for (const Index& at : region) iblank_[own.id(at)] = worse(iblank_[own.id(at)], Status::flooded);
    for (const Index& at : region) add_neighbours(own.id(at));
    return true;
  }

  const Domain& domain_;
  const Topology& topology_;
  Iblank& iblank_;
  std::vector<std::uint8_t> marks_;  // A bit for each cut face, `outside` and `in_a_region`.
  std::vector<CellId> front_;
  std::set<CellId> leaky_tiles_;  // By their first cells.
};

/// A cell of each cluster that no wall touches because all of it is inside a body.
std::vector<CellId> buried_clusters(const Domain& domain, const std::vector<CutFace>& cut_faces) {
  const Topology& topology = domain.topology;
  std::vector<double> touched(topology.clusters().size());
  for (const CutFace& cut_face : cut_faces)
    touched[topology.cluster_of(topology.cell(cut_face.cell).block)] = 1;
  topology.comm().sum(touched);
  std::vector<CellId> seeds;
  for (int c = 0; c < touched.size(); ++c) {
    const int block = topology.clusters()[c].blocks.front();
    const CellRef middle{block, coarsened(topology.block(block).cells.hi, 3)};
    if (touched[c] == 0 && topology.own(block).cells.contains(middle.at) && inside_a_body(domain, middle))
      seeds.push_back(topology.id(middle));
  }
  return seeds;
}

/// The cells that hold a body too thin to contain a centre.
std::vector<CellId> split_cells(const Topology& topology, const std::vector<CutFace>& cut_faces,
                                const Iblank& iblank) {
  std::vector<CellId> split;
  for (const CutFace& cut_face : cut_faces) {
    if (is_hole(iblank[cut_face.cell])) continue;
    const auto next = topology.step(topology.cell(cut_face.cell), face_numbered(cut_face.face));
    if (next && !is_hole(iblank[topology.id(*next)])) split.push_back(cut_face.cell);
  }
  return split;
}

/// The cells that hold a whole body which fits between their centres, and so cut no hole.
std::vector<CellId> cells_around_small_bodies(const Domain& domain, const Iblank& iblank) {
  struct Corner {
    CellRef cell;
  };
  const Topology& topology = domain.topology;
  const int count = 1 << topology.dim();
  DonorSearch search(domain, DonorSearch::Precision::exact);
  std::vector<CellId> nearest, cells;
  std::vector<Corner> corners;
  for (int b = 0; b < topology.block_count(); ++b) {
    if (topology.block(b).patch || domain.walls.ranges(b).empty()) continue;
    const int face = domain.walls.ranges(b).front().first;
    const Point centre = domain.walls.centre(face);
    for (int cluster = 0; cluster < topology.clusters().size(); ++cluster) {
      const int family = topology.clusters()[cluster].family;
      const auto location = family == topology.family_of(b) ? std::nullopt : search.locate(centre, cluster);
      if (!location || location->extrapolation() > 0.5 || domain.walls.shares(family, face, centre)) continue;
      nearest.push_back(location->corners[location->nearest()]);
      for (int n = 0; n < count; ++n) corners.push_back({location->corner(topology, n)});
    }
  }
  const auto beside_hole =
      ask_owners(topology.territory(), std::span<const Corner>(corners), [&](const Corner& corner) {
        const auto hole = [&](CellId id) { return is_hole(iblank[id]); };
        return char(hole(topology.id(corner.cell)) ||
                    std::ranges::any_of(topology.stencil(corner.cell), hole));
      });
  for (std::size_t n = 0; n < nearest.size(); ++n) {
    if (std::ranges::count(std::span(beside_hole).subspan(n * count, count), 1) == 0)
      cells.push_back(nearest[n]);
  }
  return topology.to_owners(std::move(cells));
}

}  // namespace

int flood_bodies(const Domain& domain, const std::vector<CutFace>& cut_faces, Iblank& iblank) {
  Flood flood(domain, iblank);
  auto seeds = flood.close(cut_faces);
  for (const CellId id : buried_clusters(domain, cut_faces)) seeds.push_back(id);
  return flood.spread(seeds);
}

void cut_thin_bodies(const Domain& domain, const std::vector<CutFace>& cut_faces, Iblank& iblank) {
  domain.topology.refresh(iblank);
  lower(split_cells(domain.topology, cut_faces, iblank), Status::flood_seed, iblank);
  domain.topology.refresh(iblank);
  lower(cells_around_small_bodies(domain, iblank), Status::flood_seed, iblank);
}

}  // namespace inlay::assembly
