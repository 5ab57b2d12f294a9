#pragma once

#include <memory>

#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/motion.hpp>

namespace inlay::assembly {

struct Domain;
struct Bodies;

/// A cell that computes but held no state before the last full update, and where it gets one.
struct Uncovered {
  mesh::CellRef cell;
  /// Cells that held a state, or that come earlier in the list, with their weights.
  std::vector<std::pair<mesh::CellRef, double>> sources;
  bool interpolated = true;  ///< False where no other grid covers it, so that it takes its neighbours' mean.
};

/// Keeps a structured grid assembled while it moves. Every rank holds the grid, and makes the same calls.
class Assembler {
 public:
  /// Assembles. Collective.
  Assembler(const mesh::Comm& comm, mesh::Grid grid, Options options = {});
  ~Assembler();
  Assembler(const Assembler&) = delete;
  Assembler& operator=(const Assembler&) = delete;

  /// Puts the zones of that name or wall family, and all that are connected to them, at `motion` of their
  /// coordinates at rest. Motions do not add up.
  void move(const std::string& name, const Rigid& motion);
  /// Gives a block new coordinates at rest. Its rigid motion applies on top of them.
  void deform(int block, std::span<const Point> points);
  /// Collective.
  const mesh::Overset& update(Update kind = Update::full);

  const mesh::Grid& grid() const { return grid_; }
  const mesh::Overset& overset() const { return overset_; }
  const History& history() const { return history_; }

  const std::vector<Uncovered>& uncovered() const { return uncovered_; }
  /// Gives the uncovered cells their values. Call it after `update`, and before interpolating the fringes.
  void fill(mesh::PerCell<double>& values) const;

 private:
  void place(int block);
  void update_weights();
  void update_fully();

  mesh::Comm comm_;
  mesh::Grid grid_;
  Options options_;
  std::unique_ptr<Domain> domain_;
  std::unique_ptr<Bodies> bodies_;
  std::vector<std::vector<Point>> rest_;  // Empty for a block that has never moved.
  std::vector<Rigid> motions_;
  std::vector<bool> moved_;  // Since the last full update.
  History history_;
  mesh::Overset overset_;
  std::vector<Uncovered> uncovered_;
};

}  // namespace inlay::assembly
