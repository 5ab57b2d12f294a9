#pragma once

#include <inlay/assembly/part_assembler.hpp>
#include <inlay/assembly/zones.hpp>

#include "checker.hpp"

namespace inlay::test {

/// Whole grids, dealt out in `pieces` parts each to the ranks in turn, and a check of their assembly by brute
/// force on the whole.
class Scene {
 public:
  using Point = mesh::Point;
  using Status = mesh::Status;
  using Field = std::vector<std::vector<double>>;

  Scene(const mesh::Comm& comm, std::vector<mesh::Unstructured> whole, assembly::PartOptions chosen,
        int pieces)
      : zones(std::move(whole)), options(std::move(chosen)), motions(zones.size()), comm_(comm) {
    options.dim = zones[0].dim;
    for (int g = 0; g < zones.size(); ++g) {
      for (int n = 0; n < pieces; ++n) {
        if ((g + n) % comm.size() != comm.rank()) continue;
        shares.emplace_back(zones[g], n, pieces);
        grids_.push_back(g);
      }
    }
  }

  assembly::PartAssembler assemble() const {
    std::vector<assembly::Part> parts;
    for (int p = 0; p < shares.size(); ++p) parts.push_back(shares[p].part(grids_[p]));
    return {comm_, std::move(parts), options, motions};
  }

  /// For each grid, by the numbers of the whole.
  std::vector<std::vector<Status>> iblank(const assembly::PartAssembler& assembler) const {
    std::vector<std::array<int, 3>> own;
    for (int p = 0; p < shares.size(); ++p) {
      for (int n = 0; const Status status : assembler.iblank(p))
        own.push_back({grids_[p], number(p, n++), int(status)});
    }
    std::vector<std::vector<Status>> all(zones.size());
    for (const auto& [grid, point, status] : comm_.all_gather(std::move(own))) {
      if (all[grid].size() <= point) all[grid].resize(point + 1);
      all[grid][point] = Status(status);
    }
    return all;
  }

  int grid_of(int part) const { return grids_[part]; }
  /// A point's number in its whole grid.
  int number(int part, int n) const {
    return int(at_nodes() ? shares[part].node_ids[n] : shares[part].first_cell + n);
  }

  static double linear(const Point& p) { return 1 + 2 * p.x + 3 * p.y + 4 * p.z; }
  static std::vector<std::span<double>> views(Field& field) { return {field.begin(), field.end()}; }

  /// The linear field where the points are now.
  Field exact() const {
    Field field;
    for (int p = 0; p < shares.size(); ++p) {
      auto& values = field.emplace_back();
      for (const Point& point : points(shares[p].zone)) values.push_back(linear(motions[grids_[p]](point)));
    }
    return field;
  }

  /// `inside(grid, point)` says whether a point is in another grid's body. Collective.
  std::string faults(const assembly::PartAssembler& assembler,
                     const std::function<bool(int, const Point&)>& inside = {}) const {
    std::map<std::string, int> found;
    const auto statuses = iblank(assembler);
    for (int g = comm_.rank(); g < zones.size(); g += comm_.size()) check_grid(g, statuses[g], inside, found);
    // A donor that does not compute spoils its receiver.
    const Field truth = exact();
    Field field = truth;
    for (int p = 0; p < field.size(); ++p) {
      for (int n = 0; n < field[p].size(); ++n)
        field[p][n] += assembler.iblank(p)[n] == Status::compute ? 0 : NAN;
    }
    assembler.interpolate(views(field));
    for (int p = 0; p < field.size(); ++p) {
      for (int n = 0; n < field[p].size(); ++n) {
        const Status status = assembler.iblank(p)[n];
        if (status != statuses[grids_[p]][number(p, n)]) ++found["copies of a node that differ"];
        const double moved = linear(assembler.wall_correction(p, n)) - linear({});
        if (status == Status::interpolated && !(std::abs(field[p][n] - truth[p][n] - moved) < 1e-11))
          ++found["an inexact linear field"];
      }
    }
    for (const assembly::Term& term : assembler.donors()) {
      if (std::abs(term.weight) > 3) ++found["a far extrapolation"];
    }
    std::vector<char> text;
    for (const auto& [what, count] : found)
      std::ranges::copy(fmt::format("{} x {}\n", count, what), std::back_inserter(text));
    text = comm_.all_gather(std::move(text));
    return {text.begin(), text.end()};
  }

  std::vector<mesh::Unstructured> zones;
  assembly::PartOptions options;
  std::vector<assembly::Rigid> motions;
  std::vector<assembly::Share> shares;

 private:
  bool at_nodes() const { return options.centring == assembly::Centring::node; }

  template <class Visit>
  static void for_cells(const mesh::Unstructured& zone, Visit&& visit) {
    int cell = 0;
    for (const mesh::Elements& elements : zone.cells) {
      const std::size_t size = facts(elements.shape).nodes;
      for (std::size_t n = 0; n < elements.nodes.size(); n += size)
        visit(cell++, std::span(elements.nodes).subspan(n, size));
    }
  }

  std::vector<Point> points(const mesh::Unstructured& zone) const {
    if (at_nodes()) return zone.points;
    std::vector<Point> centres;
    for_cells(zone, [&](int, auto nodes) {
      Point& sum = centres.emplace_back();
      for (const int node : nodes) sum += zone.points[node] / double(nodes.size());
    });
    return centres;
  }

  void check_grid(int g, const std::vector<Status>& status,
                  const std::function<bool(int, const Point&)>& inside,
                  std::map<std::string, int>& found) const {
    const mesh::Unstructured& zone = zones[g];
    // How many half steps, from node to cell or back, each is from a compute point.
    std::vector<int> nodes(zone.points.size(), 99), cells(at_nodes() ? 0 : status.size(), 99);
    auto& own = at_nodes() ? nodes : cells;
    for (int n = 0; n < status.size(); ++n) own[n] = status[n] == Status::compute ? 0 : 99;
    for (int sweep = 0; sweep <= options.layers; ++sweep) {
      for_cells(zone, [&](int cell, auto corners) {
        int steps = at_nodes() ? 99 : cells[cell];
        for (const int node : corners) steps = std::min(steps, nodes[node] + 1);
        for (const int node : corners) nodes[node] = std::min(nodes[node], steps + 1);
        if (!at_nodes()) cells[cell] = steps;
      });
    }
    for (const auto& boundary : zone.boundaries) {
      for (const int node : boundary.elements.nodes) {
        if (boundary.kind == mesh::BoundaryKind::overset && nodes[node] < 2 * options.layers)
          ++found["a stencil at an overset boundary"];
      }
    }
    const auto positions = points(zone);
    for (int n = 0; n < status.size(); ++n) {
      const bool read = own[n] > 0 && own[n] <= 2 * options.layers;
      if (read != (status[n] == Status::interpolated))
        ++found[fmt::format("iblank {} in {}, where {} reads it", int(status[n]), zone.name,
                            read ? "a point" : "nothing")];
      if (own[n] == 0 && inside && inside(g, motions[g](positions[n])))
        ++found["a compute point inside a body"];
    }
  }

  mesh::Comm comm_;
  std::vector<int> grids_;
};

}  // namespace inlay::test
