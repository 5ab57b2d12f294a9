#include <utility>

#include <inlay/assembly/part_stages.hpp>

namespace inlay::assembly {
namespace {

std::vector<int> rim_nodes(const PartMesh& parts) {
  std::vector<int> nodes;
  for (const auto& rim : parts.rims()) {
    const CellNodes cell = parts.cell(rim.cell);
    const mesh::ShapeFacts& known = facts(cell.shape);
    for (int n = 0; n < known.face_size(rim.face); ++n) nodes.push_back(cell.nodes[known.faces[rim.face][n]]);
  }
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

/// Calls `visit(point)` for the points of a tile of this rank that are not `seen` yet.
template <class Visit>
void for_points(const PartDonors& donors, int grid, const PartTile& tile, std::vector<bool>& seen,
                Visit&& visit) {
  for (const int cell : donors.tiles().cells(grid, tile)) {
    if (!donors.graph().at_nodes()) {
      visit(cell);
      continue;
    }
    for (const int node : donors.graph().mesh().cell(cell)) {
      if (seen[node]) continue;
      seen[node] = true;
      visit(node);
    }
  }
}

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

  void cut(Roles& roles) {
    const std::vector<int> cells = outline();
    for (const int cell : cells) {
      // No wall passes through a flood's cells, so one test tells for all. Ranks need not hear of it.
      if (states_[cell] == unknown) flood(cell, roles);
      if (states_[cell] == outlined) cut_outlined(cell, roles);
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

  void test_points(int cell, Role role, Roles& roles) {
    if (!donors_.graph().at_nodes()) {
      if (inside(parts_.element(cell).centre())) roles[cell] = std::max(roles[cell], role);
      return;
    }
    const CellNodes nodes = parts_.cell(cell);
    for (const int node : nodes) {
      if (tested_[node] == 0) tested_[node] = inside(parts_.node(nodes.part, node)) ? 2 : 1;
      if (tested_[node] == 2) roles[node] = std::max(roles[node], role);
    }
  }

  void flood(int start, Roles& roles) {
    states_[start] = done;
    if (component_.xray || !component_.body.watertight()) return test_points(start, Role::flooded, roles);
    const bool within = inside(parts_.element(start).centre()), at_nodes = donors_.graph().at_nodes();
    for (std::vector<int> front{start}; !front.empty();) {
      const int cell = front.back();
      front.pop_back();
      if (within && !at_nodes) roles[cell] = Role::flooded;
      for (const int node : parts_.cell(cell)) {
        if (within && at_nodes) roles[node] = Role::flooded;
        if (std::exchange(tested_[node], within ? 2 : 1) != 0) continue;
        for (const int next : parts_.cells_around(node)) {
          if (states_[next] != unknown) continue;
          states_[next] = done;
          front.push_back(next);
        }
      }
    }
  }

  /// Also removes the points of a cell that a body passes through, or lies in, without holding any.
  void cut_outlined(int cell, Roles& roles) {
    const Body& body = component_.body;
    test_points(cell, Role::flooded, roles);
    const CellNodes nodes = parts_.cell(cell);
    const bool at_nodes = donors_.graph().at_nodes();
    if (at_nodes ? std::ranges::any_of(nodes, [&](int n) { return tested_[n] == 2; }) : is_hole(roles[cell]))
      return;
    const Element shape = element(cell);
    const Point centre = shape.centre(), speck = body.facets().front().corners[0];
    const auto severed = [&](const Point& corner) { return body.severs({centre, corner - centre}, grid_); };
    const bool holds = !component_.has(grid_) && shape.bounds().contains(speck) &&
                       body.bounds().diagonal() < 2 * shape.bounds().diagonal() &&
                       locate_within(shape, speck).depth >= 0;
    if (!holds && std::ranges::none_of(shape.points(), severed)) return;
    if (!at_nodes) {
      roles[cell] = Role::seed;
      return;
    }
    for (const int node : nodes) roles[node] = std::max(roles[node], Role::seed);
  }

  const PartDonors& donors_;
  const PartMesh& parts_;
  const Component& component_;
  int grid_;
  const Rigid& motion_;
  std::vector<State> states_;
  std::vector<std::uint8_t> tested_;  // For each node: 0 not yet, 1 outside, 2 inside.
};

/// This rank's compute points that lie in a tile of `rival` which has smaller ones.
std::vector<int> contested_points(const PartDonors& donors, int rival, const Roles& roles) {
  const PartTiles& tiles = donors.tiles();
  const Rigid& frame = donors.motions()[rival];
  std::vector<int> points;
  std::vector<bool> seen(roles.size());
  std::vector<const PartTile*> near;
  for (int grid = 0; grid < tiles.grid_count(); ++grid) {
    for (const PartTile& tile : tiles.tiles(grid)) {
      if (grid == rival || tile.rank != donors.graph().comm().rank()) continue;
      const Bounds region = carried(tile.bounds, donors.motions()[grid], frame);
      near.clear();
      tiles.directory(rival).search_within(region, [&](int t) {
        const PartTile& other = tiles.tiles(rival)[t];
        if (other.smallest < tile.largest && other.bounds.meets(region)) near.push_back(&other);
        return false;
      });
      if (near.empty()) continue;
      for_points(donors, grid, tile, seen, [&](int point) {
        if (roles[point] != Role::compute) return;
        const Point target = frame.back(donors.position(point));
        const auto found = std::ranges::find_if(near, [&](const PartTile* other) {
          return other->smallest < tiles.size(point) && other->bounds.contains(target);
        });
        if (found == near.end()) return;
        std::iter_swap(near.begin(), found);
        points.push_back(point);
      });
    }
  }
  return points;
}

}  // namespace

std::vector<Component> gather_components(const PartDonors& donors) {
  const PartMesh& parts = donors.graph().mesh();
  std::vector<Facet> facets;
  for (const auto& wall : parts.walls()) {
    const CellNodes cell = parts.cell(wall.cell);
    const Element element = parts.element(cell);
    const mesh::ShapeFacts& known = facts(cell.shape);
    std::vector<Point> corners;
    for (int n = 0; n < known.face_size(wall.face); ++n)
      corners.push_back(element.corners[known.faces[wall.face][n]]);
    if ((element.volume() > 0) == (parts.dim() == 3)) std::ranges::reverse(corners);
    add_facets(corners, parts.parts()[cell.part].grid, wall.family, facets);
  }
  return find_components(parts.dim(), donors.graph().comm().all_gather(std::move(facets)), donors.motions());
}

void cut_bodies(const PartDonors& donors, std::span<const Component> components, Roles& roles) {
  for (int grid = 0; grid < donors.tiles().grid_count(); ++grid) {
    for (const Component& component : components) {
      const Bounds region =
          carried(donors.tiles().directory(grid).bounds(), donors.motions()[grid], component.frame);
      if (component.cuts(grid) && region.meets(component.body.bounds()))
        Hole(donors, component, grid).cut(roles);
    }
  }
  if (donors.graph().at_nodes()) donors.graph().agree_on_greatest(roles);
}

void bar_incomplete(const PartGraph& graph, int layers, Roles& roles) {
  const auto near_holes = graph.reach(points_where(roles, is_hole), layers);
  const auto near_rims = graph.reach(graph.points_at(rim_nodes(graph.mesh())), layers - 1);
  for (const auto* points : {&near_holes, &near_rims}) {
    for (const int point : *points) roles[point] = std::max(roles[point], Role::barred);
  }
}

void cut_implicitly(const PartDonors& donors, Roles& roles) {
  for (int rival = 0; rival < donors.tiles().grid_count(); ++rival) {
    for (const Source& source : donors.find(rival, contested_points(donors, rival, roles), roles)) {
      if (source.size < donors.tiles().size(source.point)) roles[source.point] = Role::yielded;
    }
  }
  if (donors.graph().at_nodes()) donors.graph().agree_on_greatest(roles);
}

void measure_reaches(const PartDonors& donors, std::span<Component> components) {
  const PartMesh& parts = donors.graph().mesh();
  Offset offset(components);
  std::vector<double> reaches(components.size());
  for (const int node : rim_nodes(parts)) {
    const int part = PartMesh::part_in(parts.first_nodes(), node), grid = parts.parts()[part].grid;
    offset.measure(donors.motions()[grid](parts.node(part, node)), grid, reaches);
  }
  for (std::size_t c = 0; c < components.size(); ++c)
    components[c].reach = donors.graph().comm().max(reaches[c]);
}

void cut_by_offset(const PartDonors& donors, std::span<const Component> components, Roles& roles) {
  Offset offset(components);
  std::vector<bool> seen(roles.size());
  for (int grid = 0; grid < donors.tiles().grid_count(); ++grid) {
    for (const PartTile& tile : donors.tiles().tiles(grid)) {
      const auto reaches_tile = [&](const Component& c) {
        return !c.has(grid) &&
               carried(tile.bounds, donors.motions()[grid], c.frame).meets(c.body.bounds().widened(c.reach));
      };
      if (tile.rank != donors.graph().comm().rank() || std::ranges::none_of(components, reaches_tile))
        continue;
      for_points(donors, grid, tile, seen, [&](int point) {
        if (roles[point] == Role::compute && offset.within(donors.position(point), grid))
          roles[point] = Role::yielded;
      });
    }
  }
  if (donors.graph().at_nodes()) donors.graph().agree_on_greatest(roles);
}

}  // namespace inlay::assembly
