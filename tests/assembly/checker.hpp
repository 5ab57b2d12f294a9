#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include <fmt/format.h>

#include <inlay/mesh/overset.hpp>

// Verifies an assembly by brute force. It shares no code with the assembler, and finds neighbours from the
// blocks' connections itself.
namespace inlay::test {

struct CheckOptions {
  /// Whether a point is inside a body: from its formula, or from `inside_walls`.
  std::function<bool(const mesh::Point&)> inside;
  /// Points in the fluid, each of which some compute cell must be near.
  std::vector<mesh::Point> probes;
};

class Checker {
 public:
  using CellRef = mesh::CellRef;
  using Index = mesh::Index;
  using Point = mesh::Point;
  using Status = mesh::Status;

  Checker(const mesh::Grid& grid, const mesh::Overset& overset) : grid_(grid), overset_(overset) {}

  /// One line for each kind of fault, with its count and first place. Empty if the assembly is valid.
  std::string faults(const CheckOptions& options) {
    faults_.clear();
    for (int b = 0; b < grid_.blocks.size(); ++b) {
      for (const Index at : grid_.blocks[b].cells) check_cell({b, at}, options);
    }
    for (const mesh::Receiver& receiver : overset_.receivers) check_receiver(receiver);
    if (overset_.count(Status::interpolated) != overset_.receivers.size())
      fault("receivers and statuses differ", {});
    if (!std::ranges::is_sorted(overset_.receivers, {}, &mesh::Receiver::cell))
      fault("unsorted receivers", {});
    if (overset_.count(Status::compute) == 0) fault("nothing computes", {});
    for (const Point& probe : options.probes) {
      if (!covered(probe)) fault(fmt::format("nothing covers ({}, {}, {})", probe.x, probe.y, probe.z), {});
    }
    std::string text;
    for (const auto& [what, seen] : faults_) {
      const auto& [block, at] = seen.second;
      text += fmt::format("{} x {}, first in {} at {} {} {}\n", seen.first, what, grid_.blocks[block].name,
                          at[0], at[1], at[2]);
    }
    return text;
  }

  Point centre(const CellRef& cell) const {
    Point sum;
    for (int n = 0; n < corners(); ++n) sum += grid_.blocks[cell.block].point(cell.at + mesh::corner(n));
    return sum / corners();
  }

 private:
  int corners() const { return 1 << grid_.dim; }

  void fault(const std::string& what, const CellRef& cell) {
    ++faults_.try_emplace(what, 0, cell).first->second.first;
  }

  enum class Beyond { cell, boundary, overset };

  /// Moves `cell` one step, and turns `next`, the direction of the step after, with it.
  Beyond move(CellRef& cell, mesh::Face face, mesh::Face& next) const {
    const mesh::Block& block = grid_.blocks[cell.block];
    const Index to = shifted(cell.at, face.axis, face.sign());
    if (block.cells.contains(to)) {
      cell.at = to;
      return Beyond::cell;
    }
    for (const mesh::Connection& connection : block.connections) {
      if (connection.face != face || !connection.cells.contains(cell.at)) continue;
      cell = {connection.donor, connection.transform.cell(to)};
      next = connection.transform.face(next);
      return Beyond::cell;
    }
    for (const mesh::Boundary& boundary : block.boundaries) {
      if (boundary.face == face && boundary.cells.contains(cell.at) &&
          boundary.kind == mesh::BoundaryKind::overset) {
        return Beyond::overset;
      }
    }
    return Beyond::boundary;
  }

  /// Calls `visit` for each cell one or two steps away. Returns whether a step met an overset boundary.
  template <class Visit>
  bool for_stencil(const CellRef& home, Visit&& visit) const {
    bool open = false;
    for (int f = 0; f < 2 * grid_.dim; ++f) {
      for (int g = 0; g < 2 * grid_.dim; ++g) {
        CellRef cell = home;
        mesh::Face second{g / 2, g % 2 == 1}, unused;
        Beyond beyond = move(cell, {f / 2, f % 2 == 1}, second);
        if (beyond == Beyond::cell && g != (f ^ 1)) beyond = move(cell, second, unused);
        if (beyond == Beyond::cell) visit(cell);
        open = open || beyond == Beyond::overset;
      }
    }
    return open;
  }

  void check_cell(const CellRef& cell, const CheckOptions& options) {
    const Status status = overset_.status[cell];
    if (status == Status::orphan) fault("orphan", cell);
    if (status == Status::interpolated) {
      bool read = false;
      for_stencil(cell,
                  [&](const CellRef& other) { read = read || overset_.status[other] == Status::compute; });
      if (!read) fault("a receiver that nothing reads", cell);
    }
    if (status != Status::compute) return;
    if (options.inside && options.inside(centre(cell))) fault("a compute cell inside a body", cell);
    const bool open = for_stencil(cell, [&](const CellRef& other) {
      const Status seen = overset_.status[other];
      if (seen != Status::compute && seen != Status::interpolated && seen != Status::orphan) {
        fault("a blanked cell in a stencil", cell);
      }
    });
    if (open) fault("a stencil that crosses an overset boundary", cell);
  }

  /// The distance to the root's wall face that lies under the cell, over that face's diagonal.
  double wall_clearance(const CellRef& cell) const {
    const mesh::Patch place = grid_.place(cell.block);
    const mesh::Block& block = grid_.blocks[place.root];
    double least = INFINITY;
    for (const mesh::Boundary& boundary : block.boundaries) {
      Index foot = coarsened(place.box.lo + cell.at, grid_.dim, place.level);
      foot[boundary.face.axis] = boundary.cells.lo[boundary.face.axis];
      if (!is_wall(boundary.kind) || !boundary.cells.contains(foot)) continue;
      const mesh::Box nodes = layer(nodes_of(mesh::single(foot), grid_.dim), boundary.face);
      const Point a = block.point(nodes.lo), b = block.point(nodes.hi - Index(1, 1, 1));
      least = std::min(least, norm(centre(cell) - 0.5 * (a + b)) / norm(b - a));
    }
    return least;
  }

  void check_receiver(const mesh::Receiver& receiver) {
    const auto field = [](const Point& p) { return 1 + 2 * p.x + 3 * p.y + 4 * p.z; };
    if (overset_.status[receiver.cell] != Status::interpolated)
      fault("a receiver of another status", receiver.cell);
    double value = 0, magnitude = 0;
    for (int n = 0; n < corners(); ++n) {
      if (overset_.status[receiver.donors[n]] != Status::compute)
        fault("a donor that does not compute", receiver.cell);
      value += receiver.weights[n] * field(centre(receiver.donors[n]));
      magnitude += std::abs(receiver.weights[n]);
    }
    if (!(std::abs(value - field(centre(receiver.cell) + receiver.offset)) < 1e-11)) {
      fault("an inexact linear field", receiver.cell);
    }
    if (magnitude > 4) fault("a far extrapolation", receiver.cell);
    if (receiver.offset != Point{} && wall_clearance(receiver.cell) > 5) {
      fault("a wall correction far from any wall", receiver.cell);
    }
  }

  bool covered(const Point& probe) const {
    for (int b = 0; b < grid_.blocks.size(); ++b) {
      for (const Index at : grid_.blocks[b].cells) {
        if (overset_.status[{b, at}] != Status::compute) continue;
        const mesh::Block& block = grid_.blocks[b];
        const double diagonal = norm(block.point(at + mesh::corner(corners() - 1)) - block.point(at));
        if (norm(block.point(at) - probe) < 1.5 * diagonal) return true;
      }
    }
    return false;
  }

  const mesh::Grid& grid_;
  const mesh::Overset& overset_;
  std::map<std::string, std::pair<int, CellRef>> faults_;
};

inline std::string faults(const mesh::Grid& grid, const mesh::Overset& overset,
                          const CheckOptions& options = {}) {
  return Checker(grid, overset).faults(options);
}

/// Whether a point is inside the closed walls of the blocks that `chosen` accepts, by the parity of a ray
/// along y against every wall face. A plane of symmetry must be parallel to y.
inline std::function<bool(const mesh::Point&)> inside_walls(const mesh::Grid& grid,
                                                            const std::function<bool(int)>& chosen) {
  using mesh::Point;
  std::vector<std::array<Point, 3>> triangles;
  Point lo{INFINITY, INFINITY, INFINITY}, hi = -lo;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (!chosen(b) || !is_wall(boundary.kind)) continue;
      for (const mesh::Index at : boundary.cells) {
        std::vector<Point> p;
        for (const mesh::Index node : layer(nodes_of(mesh::single(at), grid.dim), boundary.face)) {
          p.push_back(grid.blocks[b].point(node));
        }
        if (grid.dim == 2)
          p = {p[0] - Point{0, 0, 1}, p[1] - Point{0, 0, 1}, p[0] + Point{0, 0, 2}, p[1] + Point{0, 0, 2}};
        triangles.insert(triangles.end(), {{p[0], p[1], p[3]}, {p[0], p[3], p[2]}});
        for (const Point& q : p) {
          for (int a = 0; a < 3; ++a)
            std::tie(lo[a], hi[a]) = std::pair(std::min(lo[a], q[a]), std::max(hi[a], q[a]));
        }
      }
    }
  }
  return [=](Point p) {
    if (p.x < lo.x || p.y < lo.y || p.z < lo.z || p.x > hi.x || p.y > hi.y || p.z > hi.z) return false;
    p += {1.3e-12, 0, 0.7e-12};
    int crossings = 0;
    for (const auto& [a, b, c] : triangles) {
      if ((a.x < p.x) == (b.x < p.x) && (a.x < p.x) == (c.x < p.x)) continue;
      const double u = cross(b - p, c - p).y, v = cross(c - p, a - p).y, w = cross(a - p, b - p).y;
      if ((u > 0) != (v > 0) || (v > 0) != (w > 0)) continue;
      crossings += (u * a.y + v * b.y + w * c.y) / (u + v + w) > p.y ? 1 : 0;
    }
    return crossings % 2 == 1;
  };
}

}  // namespace inlay::test
