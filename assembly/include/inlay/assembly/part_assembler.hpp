#pragma once

#include <memory>

#include <inlay/assembly/exchange.hpp>
#include <inlay/assembly/motion.hpp>
#include <inlay/assembly/part.hpp>
#include <inlay/assembly/quality.hpp>

namespace inlay::assembly {

/// Assembles grids that a solver has already distributed, and keeps them assembled while they move. No rank
/// gets more of another's cells than their walls and a coarse directory. Methods that are not marked are
/// local; an error in a collective one is thrown on all ranks.
class PartAssembler {
 public:
  /// Takes this rank's parts, of which there may be none, and assembles. Collective.
  PartAssembler(const mesh::Comm& comm, std::vector<Part> parts, PartOptions options = {},
                std::vector<Rigid> motions = {});
  ~PartAssembler();
  PartAssembler(const PartAssembler&) = delete;
  PartAssembler& operator=(const PartAssembler&) = delete;

  /// Puts a grid at `motion` of its registered coordinates, which stay as they are. Every rank must say the
  /// same.
  void move(int grid, const Rigid& motion);
  /// Says that the grid's coordinates have been changed in place. It is enough for one rank to say so.
  void deform(int grid);
  /// Collective.
  void update(Update kind = Update::full);
  /// The wall time of each stage of the last update, on this rank.
  const std::vector<std::pair<std::string, double>>& stage_seconds() const;

  int part_count() const;
  /// For each point of a part. The view stays valid, and follows the updates.
  std::span<const mesh::Status> iblank(int part) const;
  /// Where a point is now.
  Point position(int part, int index) const;
  /// How far from there a receiver is interpolated, to keep its height above a wall. Mostly zero.
  Point wall_correction(int part, int index) const;
  /// For each wall face of a part, in the order of its boundaries, at the last full update. A face counts if
  /// its cell computes, or one of its nodes. The view lasts until the next such update.
  std::span<const FaceShare> wall_shares(int part) const;
  /// The sums of all ranks' shares. Per unit span in 2D.
  WettedSurface wetted_surface() const;
  double wetted_area() const;
  /// Over all ranks, with shared nodes counted once. Collective.
  std::int64_t count(mesh::Status status) const;
  /// Says how many orphans there are, and where. Empty if there are none. Collective.
  std::string describe_orphans() const;

  /// The terms of this rank's receivers, sorted. `array_of` an entry is a part, and `index_of` it a point.
  const std::vector<Term>& donors() const;
  /// The cell that holds each receiver, in the same order. `index_of` it is a cell, whatever the centring.
  const std::vector<DonorCell>& donor_cells() const;
  /// `values` has an array for each part, with `components` values together for each point. Collective.
  void interpolate(Arrays values, int components = 1) const;
  void transpose(Arrays values, int components = 1) const;

  /// The entries of this rank that compute, but held no state before the last full update.
  const std::vector<std::int64_t>& uncovered() const;
  /// Gives them values: from another grid's points that held a state, or else from their neighbours. Call it
  /// after `update` and before `interpolate`. Collective.
  void fill(Arrays values, int components = 1) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace inlay::assembly
