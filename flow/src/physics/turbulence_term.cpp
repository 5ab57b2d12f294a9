#include <inlay/mesh/metrics.hpp>

#include "boundary/boundary_data.hpp"
#include "physics/face_list.hpp"
#include "physics/spalart_allmaras.hpp"

namespace inlay::flow {
namespace {

struct Neighbour {
  int slot = 0;
  double factor = 1, volume = 0;
  bool interpolated = false;
};

Neighbour neighbour(const ModelContext& context, const mesh::LevelCell& cell, mesh::Face side,
                    const mesh::Point& area, Neighbour self) {
  const mesh::Composite& composite = context.slots.composite();
  mesh::Image image;
  if (const auto next = composite.hierarchy().resolve(cell.moved(side.axis, side.sign()), nullptr, &image)) {
    return {context.slots.turned(context.slots.of(*next), image.turns), 1, composite.volume(*next),
            composite.role(*next) != mesh::Role::compute};
  }
  switch (const mesh::BoundaryKind kind = composite.hierarchy().boundary(cell, side)->kind) {
    case mesh::BoundaryKind::wall:
      self.factor = -1;
      break;
    case mesh::BoundaryKind::symmetry:
      self.slot = context.slots.beyond(cell, side);
      break;
    case mesh::BoundaryKind::inflow:
      if (composite.hierarchy().boundary(cell, side)->data.feeds()) self.slot = context.shared.free_stream;
      [[fallthrough]];
    case mesh::BoundaryKind::farfield:
      if (crossing_of(context.settings, kind, area).brings_turbulence) self.slot = context.shared.free_stream;
      break;
    default:
      break;
  }
  return self;
}

/// The transpose of the metrics of one cell's equation.
template <class Metrics>
void pull_back(const ModelContext& context, const mesh::CellRef& stored, const Metrics& metrics,
               const Metrics& by) {
  const mesh::Composite& composite = context.slots.composite();
  Transpose& transpose = *context.transpose;
  const mesh::Hierarchy& hierarchy = composite.hierarchy();
  mesh::MetricsTranspose& nodes = transpose.nodes;
  double by_volume = by.volume;
  mesh::Point by_curl;
  for (int a = 0; a < by.wall_curl.size(); ++a) by_curl[(a + 2) % 3] = by.wall_curl[a];
  for (int s = 0; s < metrics.sides.size(); ++s) {
    const mesh::Face side{s / 2, s % 2 == 1};
    const mesh::Point area = point_of(metrics.sides[s].area);
    const double ratio = metrics.sides[s].area_over_distance, by_ratio = by.sides[s].area_over_distance;
    const double over_volumes = ratio > 0 ? ratio / (2 * dot(area, area)) : 0;  // Of both cells together.
    nodes.add_face_area(stored, side, point_of(by.sides[s].area) + 4 * by_ratio * over_volumes * area);
    context.frame.pull_back_plain_sweep(stored, side, by.sides[s].sweep, nodes);
    if (metrics.sides[s].sign < 0) {
      nodes.add_face_area(stored, side, 2 * cross(context.frame.wall_velocity(stored, side), by_curl));
      context.frame.pull_back_wall_velocity(stored, side, 2 * cross(by_curl, area), nodes);
    }
    const double by_either = -by_ratio * ratio * over_volumes;
    by_volume += by_either;
    const mesh::CellRef beside{stored.block, shifted(stored.at, side.axis, side.sign())};
    if (composite.grid().blocks[stored.block].cells.contains(beside.at)) {
      nodes.add_volume(beside, by_either);
    } else if (const auto next =
                   hierarchy.resolve(hierarchy.level_cell(stored).moved(side.axis, side.sign()))) {
      nodes.add_volume(*next, by_either);
    } else {
      by_volume += by_either;
    }
  }
  nodes.add_volume(stored, by_volume);
  const int corners = 1 << composite.dim();
  const double over_cube = metrics.over_distance_squared * std::sqrt(metrics.over_distance_squared);
  for (int n = 0; n < corners; ++n)
    transpose.by_distances[{stored.block, stored.at + mesh::corner(n)}] -=
        2 * over_cube * by.over_distance_squared / corners;
}

}  // namespace

template <int Dim>
void add_turbulence_term(const ModelContext& context, Terms& terms) {
  using Kernel = SpalartAllmaras<Dim>;
  const mesh::Composite& composite = context.slots.composite();
  FaceList<Kernel> cells({Viscosity(context.settings)}, Kernel::size, context);
  std::vector<double> volumes;
  for (const mesh::CellRef& cell : context.cells)
    volumes.push_back(std::abs(cell_volume(composite.grid().blocks[cell.block], Dim, cell.at)));
  for (int slot = 0; slot < context.cells.size(); ++slot) {
    const mesh::CellRef& stored = context.cells[slot];
    const mesh::LevelCell cell = composite.hierarchy().level_cell(stored);
    const double volume = volumes[slot];
    const mesh::Block& block = composite.grid().blocks[stored.block];
    std::array<int, Kernel::slots> slots{slot};
    typename Kernel::template Metrics<double> metrics{};
    for (int s = 0; s < Kernel::sides; ++s) {
      const mesh::Face side{s / 2, s % 2 == 1};
      const mesh::Point area = face_area(block, Dim, stored.at, side);
      const mesh::Index beside = shifted(stored.at, side.axis, side.sign());
      const int own = block.cells.contains(beside) ? context.slots.own({stored.block, beside}) : -1;
      const Neighbour next = own >= 0 ? Neighbour{own, 1, volumes[own]}
                                      : neighbour(context, cell, side, area, {slot, 1, volume});
      slots[1 + s] = next.slot;
      metrics.sides[s] = {coordinates<Dim>(area), 2 * dot(area, area) / (volume + next.volume), next.factor,
                          next.interpolated ? 1.0 : 0.0, context.frame.plain_sweep(stored, side)};
      if (next.factor > 0) continue;
      const mesh::Point curl = 2 * cross(area, context.frame.wall_velocity(stored, side));
      for (int a = 0; a < metrics.wall_curl.size(); ++a) metrics.wall_curl[a] += curl[(a + 2) % 3];
    }
    metrics.volume = volume;
    metrics.over_distance_squared = std::pow(context.distances(stored), -2);
    cells.add(slots, slot, -1, metrics, [&, metrics](const auto& by, mesh::MetricsTranspose&) {
      pull_back(context, stored, metrics, by);
    });
  }
  cells.finish(terms.inner);
}

template void add_turbulence_term<2>(const ModelContext&, Terms&);
template void add_turbulence_term<3>(const ModelContext&, Terms&);

}  // namespace inlay::flow
