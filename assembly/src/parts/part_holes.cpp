#include <utility>

#include "parts/part_backend.hpp"

namespace inlay::assembly {
namespace {

/// The hole that one component cuts in this rank's cells of one grid.
class Hole {
 public:
  Hole(const PartBackend& backend, const Component& component, int grid)
      : backend_(backend),
        parts_(backend.graph().mesh()),
        component_(component),
        grid_(grid),
        motion_(backend.frames[grid]),
        states_(parts_.cell_count()),
        tested_(parts_.node_count()) {}

  void cut(bool fill, Iblank& iblank, std::vector<int>& cut_stencils) {
    const std::vector<int> cells = outline();
    for (const int cell : cells) {
      // No wall passes through a flood's cells, so one test tells for all. Ranks need not hear of it.
      if (fill && states_[cell] == unknown) flood(cell, iblank);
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
    for (const Tile& tile : backend_.directory.own(grid_)) {
      const Bounds region = carried(tile.bounds, motion_, component_.frame);
      if (!region.meets(body.bounds())) continue;
      const bool near = body.near(region);
      for (const int cell : backend_.tiles().cells(tile)) {
        states_[cell] = near && body.near(element(cell).bounds()) ? outlined : unknown;
        cells.push_back(cell);
      }
    }
    return cells;
  }

  void flood_points(int cell, Iblank& iblank) {
    if (!backend_.graph().at_nodes()) {
      if (inside(parts_.element(cell).centre())) iblank[cell] = Status::flooded;
      return;
    }
    const CellNodes nodes = parts_.cell(cell);
    for (const int node : nodes) {
      if (tested_[node] == 0) tested_[node] = inside(parts_.node(nodes.part, node)) ? 2 : 1;
      if (tested_[node] == 2) iblank[node] = Status::flooded;
    }
  }

  void flood(int start, Iblank& iblank) {
    states_[start] = done;
    if (component_.xray || !component_.body.watertight()) return flood_points(start, iblank);
    const bool within = inside(parts_.element(start).centre()), at_nodes = backend_.graph().at_nodes();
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
    const bool at_nodes = backend_.graph().at_nodes();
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

  const PartBackend& backend_;
  const PartMesh& parts_;
  const Component& component_;
  int grid_;
  const Rigid& motion_;
  std::vector<State> states_;
  std::vector<std::uint8_t> tested_;  // For each node: 0 not yet, 1 outside, 2 inside.
};

}  // namespace

int PartBackend::cut_at_walls(Iblank& iblank, bool flood) {
  for (int grid = 0; grid < directory.grid_count(); ++grid) {
    for (const Component& component : components_) {
      const Bounds region = carried(directory.bounds(grid), frames[grid], component.frame);
      if (component.cuts(grid) && region.meets(component.body.bounds()))
        Hole(*this, component, grid).cut(flood, iblank, cut_stencils_);
    }
  }
  if (graph_.at_nodes()) graph_.agree_on_greatest(iblank);
  return 0;  // A body that is not watertight is never flooded.
}

Incomplete PartBackend::incomplete_stencils() const {
  std::vector<int> first = graph_.points_at(graph_.mesh().rim_nodes());
  std::ranges::copy(graph_.points_of(cut_stencils_), std::back_inserter(first));
  return {graph_.reach(first, layers_ - 1)};
}

}  // namespace inlay::assembly
