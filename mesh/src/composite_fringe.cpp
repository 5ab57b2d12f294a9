// Donors for fringe cells that are finer than the grid that was assembled.

#include <inlay/mesh/composite.hpp>
#include <inlay/mesh/ranks/donor_range.hpp>
#include <inlay/mesh/support/basis.hpp>

#include "donor_reach.hpp"

namespace inlay::mesh {
namespace {

/// The offset from the centre of `neighbours`' first cell, in cell widths, at which its centres interpolate
/// to `target`.
Point offset_of(const InterpolationStencil& neighbours, const std::array<Point, 19>& centres,
                const Point& target, int steps) {
  const auto position = [&](const Point& offset) {
    const auto weights = neighbours.weights(offset, Interpolant::quadratic);
    Point sum;
    for (int n = 1; n < neighbours.count; ++n) sum += weights[n] * (centres[n] - centres[0]);
    return sum;
  };
  Point offset;
  for (int step = 0; step < steps; ++step) {
    std::array<Point, 3> tangent{Point{}, Point{}, Point{0, 0, 1}};
    for (int a = 0; a < neighbours.dim; ++a) {
      Point half;
      half[a] = 0.5;
      tangent[a] = position(offset + half) - position(offset - half);
    }
    const auto gradients = reciprocal_basis(tangent);
    if (!gradients) break;
    const Point miss = target - centres[0] - position(offset);
    for (int a = 0; a < neighbours.dim; ++a) {
      offset[a] += dot(miss, (*gradients)[a]);
      if (steps > 1) offset[a] = std::clamp(offset[a], -donor_reach, donor_reach);
    }
  }
  return offset;
}

}  // namespace

const Receiver& Composite::receiver_of(const LevelCell& cell) const {
  const CellRef assembled{cell.root, coarsened(cell.root_cell(dim()), dim(), depth_)};
  const auto receiver = std::ranges::lower_bound(overset_->receivers, assembled, {}, &Receiver::cell);
  if (receiver == overset_->receivers.end() || receiver->cell != assembled) fail_on_hole(cell);
  return *receiver;
}

std::vector<Weighted> Composite::fringe_stencil(const LevelCell& cell) const {
  const Receiver& receiver = receiver_of(cell);
  std::vector<Weighted> sources;
  if (is_assembled(cell)) {
    for (int n = 0; n < 1 << dim(); ++n) {
      const CellRef& donor = receiver.donors[n];
      if (receiver.weights[n] != 0) sources.push_back({{donor.block, 0, donor.at}, receiver.weights[n]});
    }
    return sources;
  }
  const auto [neighbours, offset] = finer_donors(cell, receiver);
  const auto weights = neighbours.weights(offset, Interpolant::quadratic);
  for (int n = 0; n < neighbours.count; ++n) sources.push_back({neighbours.cells[n], weights[n]});
  return sources;
}

Composite::FinerDonors Composite::finer_donors(const LevelCell& cell, const Receiver& receiver) const {
  const int levels = cell.level + depth_, corners = 1 << dim();
  const CellRef& assembled = receiver.cell;
  // The assembler moves a receiver where walls overlap; its descendants move with it.
  const auto assembled_centre = [&](const CellRef& root) {
    Point sum;
    for (int n = 0; n < corners; ++n) {
      sum += grid().blocks[root.block].point(refined(root.at + corner(n), dim(), depth_));
    }
    return sum / corners;
  };
  Point target = centre(cell) - assembled_centre(assembled);
  for (int n = 0; n < corners; ++n) target += receiver.weights[n] * assembled_centre(receiver.donors[n]);

  const CellRef& first = heaviest_donor(receiver, dim());
  const Index range =
      donor_range(dim(), mean_edges(grid(), assembled, depth_), mean_edges(grid(), first, depth_),
                  coarsened(grid().blocks[first.block].cells.hi, dim(), depth_));
  LevelCell donor{first.block, cell.level, refined(first.at, dim(), levels)};
  for (int a = 0; a < dim(); ++a) donor.at[a] += 1 << (levels - 1);

  InterpolationStencil neighbours;
  std::array<Point, 19> centres;
  Index travelled, room = refined(range, dim(), levels);  // Along the axes of the block where the walk is.
  constexpr int longest_walk = 40;
  for (int step = 0; step < longest_walk; ++step) {
    neighbours = interpolation_stencil(
        hierarchy_, donor, [&](const LevelCell& other) { return computed(other); }, all_axes(3), true);
    for (int n = 0; n < neighbours.count; ++n) centres[n] = centre(neighbours.cells[n]);
    const Point offset = offset_of(neighbours, centres, target, 1);
    const double stride = 1 << levels;
    for (int a = 0; a < dim() && donor == neighbours.cells[0]; ++a) {
      // One axis at a time, so that the walk slides along a wall or a hole.
      const int axis = (a + step) % dim();
      if (std::abs(offset[axis]) < 0.6) continue;
      for (int jump = int(std::lround(std::clamp(offset[axis], -stride, stride))); jump != 0; jump /= 2) {
        Transform turn;
        const auto next = hierarchy_.resolve_in_place(donor.moved(axis, jump), &turn);
        if (!next || !computed(*next) || std::abs(travelled[axis] + jump) > room[axis]) continue;
        donor = *next;
        travelled = Transform{turn.axis, turn.sign}.node(shifted(travelled, axis, jump));
        room = turn.permuted(room);
        break;
      }
    }
    if (donor == neighbours.cells[0]) break;
  }
  return {neighbours, offset_of(neighbours, centres, target, 6)};
}

}  // namespace inlay::mesh
