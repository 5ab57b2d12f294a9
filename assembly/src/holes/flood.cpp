#include "holes/flood.hpp"

#include <utility>

#include "search/donors.hpp"
#include "work_sharing.hpp"

namespace inlay::assembly {
namespace {

/// Fills bodies from the cells just behind their walls, never through a cut face.
class Flood {
 public:
  Flood(const Domain& domain, Iblank& iblank) : domain_(domain), iblank_(iblank), marks_(iblank.size()) {}

  /// Closes the cut faces from both sides, and returns the seeds.
  std::vector<CellId> close(const std::vector<CutFace>& cut_faces) {
    const Topology& topology = domain_.topology;
    for (const CutFace& cut_face : cut_faces) marks_[cut_face.cell] |= 1 << cut_face.face;
    std::vector<CellId> seeds;
    std::vector<std::pair<CellId, int>> far_sides;
    for (const CutFace& cut_face : cut_faces) {
      if (cut_face.centre_behind) seeds.push_back(cut_face.cell);
      Transform turn;
      const Face face = face_numbered(cut_face.face);
      const auto next = topology.step(topology.cell(cut_face.cell), face, &turn);
      if (!next) continue;
      const CellId id = topology.id(*next);
      const int bit = 1 << number_of(opposite(turn.face(face)));
      if (marks_[id] & bit) continue;
      far_sides.emplace_back(id, bit);
      if (cut_face.face_behind) seeds.push_back(id);
    }
    for (const auto& [id, bit] : far_sides) marks_[id] |= bit;
    return seeds;
  }

  /// Spreads from cells that are known to be inside. Each new region, and each cell at a wall, is first
  /// tested against the surface.
  void spread(std::vector<CellId> front) {
    while (!front.empty()) {
      const CellId from = front.back();
      front.pop_back();
      for_open_neighbours(from, [&](CellId id) {
        if (!passes_test(id)) return;
        if (at_wall(id)) {
          iblank_[id] = Status::flooded;
          front.push_back(id);
        } else {
          fill(id, front);
        }
      });
    }
  }

  int leaks() const { return leaks_; }

 private:
  static constexpr std::uint8_t face_bits = 63, outside = 64;

  bool at_wall(CellId id) const { return (marks_[id] & face_bits) != 0; }

  bool passes_test(CellId id) {
    if (inside_a_body(domain_, domain_.topology.cell(id))) return true;
    marks_[id] |= outside;
    return false;
  }

  template <class Visit>
  void for_open_neighbours(CellId id, Visit&& visit) const {
    const Topology& topology = domain_.topology;
    const CellRef cell = topology.cell(id);
    for (int f = 0; f < 2 * topology.dim(); ++f) {
      if (marks_[id] & 1 << f) continue;
      const auto next = topology.step(cell, face_numbered(f));
      if (!next) continue;
      const CellId other = topology.id(*next);
      if (!is_hole(iblank_[other]) && !(marks_[other] & outside)) visit(other);
    }
  }

  /// Floods the region of cells that touch no wall around `start`. Adds those beside a wall to `front`.
  void fill(CellId start, std::vector<CellId>& front) {
    for (const bool test_each : {false, true}) {
      std::vector<CellId> region{start}, shore;
      iblank_[start] = Status::flooded;
      bool leaked = false;
      for (std::size_t next = 0, check = 1; next < region.size() && !leaked; ++next) {
        const CellId from = region[next];
        for_open_neighbours(from, [&](CellId id) {
          if (at_wall(id)) {
            if (shore.empty() || shore.back() != from) shore.push_back(from);
          } else if (!test_each || passes_test(id)) {
            iblank_[id] = Status::flooded;
            region.push_back(id);
          }
        });
        // A leak soon makes up most of the advancing front, so ever rarer samples of it are enough.
        if (!test_each && (next == check || next + 1 == region.size())) {
          leaked = !passes_test(from);
          check += 1 + check / 8;
        }
      }
      if (!leaked) {
        front.insert(front.end(), shore.begin(), shore.end());
        return;
      }
      ++leaks_;
      for (const CellId id : region) iblank_[id] = Status::compute;
    }
  }

  const Domain& domain_;
  Iblank& iblank_;
  std::vector<std::uint8_t> marks_;  // A bit for each cut face, and `outside`.
  int leaks_ = 0;
};

/// A cell of each cluster that no wall touches because all of it is inside a body.
std::vector<CellId> buried_clusters(const Domain& domain, const std::vector<CutFace>& cut_faces) {
  const Topology& topology = domain.topology;
  std::vector<bool> touched(topology.clusters().size());
  for (const CutFace& cut_face : cut_faces)
    touched[topology.cluster_of(topology.cell(cut_face.cell).block)] = true;
  std::vector<CellId> seeds;
  for (int c = 0; c < touched.size(); ++c) {
    const int block = topology.clusters()[c].blocks.front();
    const CellRef middle{block, coarsened(topology.block(block).cells.hi, 3)};
    if (!touched[c] && inside_a_body(domain, middle)) seeds.push_back(topology.id(middle));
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
  const Topology& topology = domain.topology;
  const auto hole = [&](CellId id) { return is_hole(iblank[id]); };
  const auto beside_hole = [&](CellId id) {
    return hole(id) || std::ranges::any_of(topology.stencil(id), hole);
  };
  std::vector<CellId> cells;
  for (int b = 0; b < topology.grid().root_count(); ++b) {
    if (domain.walls.ranges(b).empty()) continue;
    const WallFace& face = domain.walls.faces()[domain.walls.ranges(b).front().first];
    for (const int cluster : domain.tiles.overlaps(b)) {
      if (domain.walls.shares(topology.clusters()[cluster].family, face, face.centre)) continue;
      const auto location = DonorSearch(domain, DonorSearch::Precision::exact).locate(face.centre, cluster);
      if (!location || location->extrapolation() > 0.5) continue;
      if (std::ranges::none_of(std::span(location->corners).first(1 << topology.dim()), beside_hole)) {
        cells.push_back(location->nearest_corner());
      }
    }
  }
  return cells;
}

}  // namespace

void cut_thin_bodies(const Domain& domain, const std::vector<CutFace>& cut_faces, Iblank& iblank) {
  for (const CellId id : split_cells(domain.topology, cut_faces, iblank)) iblank[id] = Status::flood_seed;
  for (const CellId id : cells_around_small_bodies(domain, iblank)) iblank[id] = Status::flood_seed;
}

int cut_bodies(const mesh::Comm& comm, const Domain& domain, Iblank& iblank) {
  const auto cut_faces = find_cut_faces(comm, domain);
  Flood flood(domain, iblank);
  auto seeds = flood.close(cut_faces);
  for (const CellId id : buried_clusters(domain, cut_faces)) seeds.push_back(id);
  std::erase_if(
      seeds, [&](CellId id) { return std::exchange(iblank[id], Status::flood_seed) == Status::flood_seed; });
  flood.spread(std::move(seeds));
  cut_thin_bodies(domain, cut_faces, iblank);
  return flood.leaks();
}

std::vector<CellId> mark_incomplete_stencils(const mesh::Comm& comm, const Topology& topology,
                                             Iblank& iblank) {
  const auto mark = [&](CellId id) {
    if (iblank[id] == Status::compute) iblank[id] = Status::interpolated;
  };
  const auto near_holes =
      gather_runs<CellId>(comm, topology.cell_count(), 4096, [&](CellId first, CellId last, auto& found) {
        for (CellId id = first; id < last; ++id) {
          if (!is_hole(iblank[id])) continue;
          for (const CellId other : topology.stencil(id)) {
            if (iblank[other] == Status::compute) found.push_back(other);
            mark(other);
          }
        }
      });
  for (const CellId id : near_holes) mark(id);

  // The cells that have a ghost beyond the boundary in their stencil: two inward, and those diagonal to it.
  std::vector<CellId> second_layer;
  for (int b = 0; b < topology.block_count(); ++b) {
    for (const mesh::Boundary& boundary : topology.block(b).boundaries) {
      if (boundary.kind != mesh::BoundaryKind::overset) continue;
      for (const Index at : boundary.cells) {
        mark(topology.id({b, at}));
        for (int f = 0; f < 2 * topology.dim(); ++f) {
          const Face face = face_numbered(f);
          if (face == boundary.face || boundary.cells.contains(shifted(at, face.axis, face.sign()))) continue;
          const auto next = topology.step({b, at}, face);
          if (next && face.axis == boundary.face.axis) {
            second_layer.push_back(topology.id(*next));
          } else if (next) {
            mark(topology.id(*next));
          }
        }
      }
    }
  }
  std::erase_if(second_layer, [&](CellId id) { return iblank[id] != Status::compute; });
  for (const CellId id : second_layer) mark(id);
  return second_layer;
}

}  // namespace inlay::assembly
