#include <utility>

#include "parts/part_stages.hpp"

namespace inlay::assembly {
namespace {

/// The hole that one component cuts in this rank's cells of one grid.
class Hole {
 public:
  Hole(const PartDonors& donors, const Component& component, int grid)
      : donors_(donors),
        parts_(donors.graph().mesh()),
        component_(component),
        grid_(grid),
        motion_(donors.motions()[grid]),
        states_(parts_.cell_count()),
        tested_(parts_.node_count()) {}

  void cut(Iblank& iblank, std::vector<int>& cut_stencils) {
    const std::vector<int> cells = outline();
    for (const int cell : cells) {
      // No wall passes through a flood's cells, so one test tells for all. Ranks need not hear of it.
      if (states_[cell] == unknown) flood(cell, iblank);
      if (states_[cell] == outlined) cut_outlined(cell, iblank, cut_stencils);
    }
  }

 private:
  enum State : std::uint8_t { far, unknown, outlined, done };

  bool inside(const Point& point) const { return component_.contains(motion_(point), grid_); }

  /// In the component's frame.
  Element element(int cell) const {
    Element result = parts_.element(cell);
    for (int n = 0; n < facts(result.shape).nodes; ++n)
      result.corners[n] = component_.frame.back(motion_(result.corners[n]));
    return result;
  }

  /// Returns the cells in the body's bounds, and marks those that the wall may pass through.
  std::vector<int> outline() {
    const Body& body = component_.body;
    std::vector<int> cells;
    for (const PartTile& tile : donors_.tiles().tiles(grid_)) {
      const Bounds region = carried(tile.bounds, motion_, component_.frame);
      if (tile.rank != donors_.graph().comm().rank() || !region.meets(body.bounds())) continue;
      const bool near = body.near(region);
      for (const int cell : donors_.tiles().cells(grid_, tile)) {
        states_[cell] = near && body.near(element(cell).bounds()) ? outlined : unknown;
        cells.push_back(cell);
      }
    }
    return cells;
  }

  void flood_points(int cell, Iblank& iblank) {
    const auto flood = [](Status& status) { status = status == Status::cut ? status : Status::flooded; };
    if (!donors_.graph().at_nodes()) {
      if (inside(parts_.element(cell).centre())) flood(iblank[cell]);
      return;
    }
    const CellNodes nodes = parts_.cell(cell);
    for (const int node : nodes) {
      if (tested_[node] == 0) tested_[node] = inside(parts_.node(nodes.part, node)) ? 2 : 1;
      if (tested_[node] == 2) flood(iblank[node]);
    }
  }

  void flood(int start, Iblank& iblank) {
    states_[start] = done;
    if (component_.xray || !component_.body.watertight()) return flood_points(start, iblank);
    const bool within = inside(parts_.element(start).centre()), at_nodes = donors_.graph().at_nodes();
    for (std::vector<int> front{start}; !front.empty();) {
      const int cell = front.back();
      front.pop_back();
      if (within && !at_nodes) iblank[cell] = Status::flooded;
      for (const int node : parts_.cell(cell)) {
        if (within && at_nodes) iblank[node] = Status::flooded;
        if (std::exchange(tested_[node], within ? 2 : 1) != 0) continue;
        for (const int next : parts_.cells_around(node)) {
          if (states_[next] != unknown) continue;
          states_[next] = done;
          front.push_back(next);
        }
      }
    }
  }

  /// A body may also pass between the points of a stencil, or lie in one cell, without holding any point.
  void cut_outlined(int cell, Iblank& iblank, std::vector<int>& cut_stencils) {
    const Body& body = component_.body;
    flood_points(cell, iblank);
    const CellNodes nodes = parts_.cell(cell);
    const bool at_nodes = donors_.graph().at_nodes();
    if (at_nodes ? std::ranges::any_of(nodes, [&](int n) { return tested_[n] == 2; }) : is_hole(iblank[cell]))
      return;
    const Element shape = element(cell);
    const Point centre = shape.centre(), on_body = body.facets().front().corners[0];
    if (!component_.has(grid_) && shape.bounds().contains(on_body) &&
        body.bounds().diagonal() < 2 * shape.bounds().diagonal() &&
        locate_within(shape, on_body).depth >= 0) {
      for (const int point : at_nodes ? std::span<const int>(nodes) : std::span(&cell, 1))
        if (!is_hole(iblank[point])) iblank[point] = Status::flood_seed;
      return;
    }
    for (int n = 0; n < facts(nodes.shape).nodes; ++n) {
      if (!body.crosses({centre, shape.corners[n] - centre}, grid_)) continue;
      cut_stencils.push_back(at_nodes ? cell : nodes.nodes[n]);
      if (at_nodes) return;
    }
  }

  const PartDonors& donors_;
  const PartMesh& parts_;
  const Component& component_;
  int grid_;
  const Rigid& motion_;
  std::vector<State> states_;
  std::vector<std::uint8_t> tested_;  // For each node: 0 not yet, 1 outside, 2 inside.
};

}  // namespace

std::vector<int> points_from(const Iblank& iblank, Status best) {
  // Nearly all points compute, so blocks of them are passed over at once.
  constexpr int block = 64;
  std::array<Status, block> computing;
  computing.fill(Status::compute);
  std::vector<int> points;
  const int count = int(iblank.size());
  for (int first = 0; first < count; first += block) {
    const int last = std::min(first + block, count);
    if (std::memcmp(&iblank[first], computing.data(), last - first) == 0) continue;
    for (int n = first; n < last; ++n) {
      if (iblank[n] <= best) points.push_back(n);
    }
  }
  return points;
}

std::vector<int> cut_bodies(const PartDonors& donors, std::span<const Component> components, Iblank& iblank) {
  std::vector<int> cut_stencils;
  for (int grid = 0; grid < donors.tiles().grid_count(); ++grid) {
    for (const Component& component : components) {
      const Bounds region =
          carried(donors.tiles().directory(grid).bounds(), donors.motions()[grid], component.frame);
      if (component.cuts(grid) && region.meets(component.body.bounds()))
        Hole(donors, component, grid).cut(iblank, cut_stencils);
    }
  }
  if (donors.graph().at_nodes()) donors.graph().agree_on_greatest(iblank);
  return cut_stencils;
}

void mark_incomplete_stencils(const PartGraph& graph, int layers, const std::vector<int>& cut_stencils,
                              Iblank& iblank) {
  const auto near_holes = graph.reach(points_from(iblank, Status::flooded), layers);
  const auto near_rims = graph.reach(graph.points_at(graph.mesh().rim_nodes()), layers - 1);
  const auto near_walls = graph.reach(graph.points_of(cut_stencils), layers - 1);
  for (const auto* points : {&near_holes, &near_rims, &near_walls}) {
    for (const int point : *points) iblank[point] = worse(iblank[point], Status::interpolated);
  }
}

}  // namespace inlay::assembly
