#pragma once

#include <inlay/assembly/assembler.hpp>
#include <inlay/geometry/catalogue.hpp>

#include "part_checker.hpp"

namespace inlay::test {

/// A fixed body, which is grid 0, and a moving one, which is grid 1, as in cases/overset.
struct MovingCase {
  mesh::Grid grid;
  std::string mover;
  double degrees = 0;
  mesh::Point pivot, shift;

  static MovingCase flap() {
    return {geometry::generate({.name = "flap", .cells = {256, 48}, .parameters = {{"deflection", 0}}}).grid,
            "element_2",
            -30,
            {0.98, -0.055}};
  }
  static MovingCase store() {
    return {geometry::generate({"wing_store"}).grid, "store", 10, {0.82, -0.3, 0.75}, {0.1, -1, 0}};
  }

  assembly::Rigid at(double time) const {
    return assembly::Rigid::turn(time * degrees, {0, 0, 1}, pivot, time * shift);
  }

  /// Whether a point of a grid is inside the other's walls, with the mover at `motion`.
  auto inside() const {
    const auto moves = [&](int b) { return grid.blocks[b].name.starts_with(mover); };
    return [fixed = inside_walls(grid, std::not_fn(moves)), moving = inside_walls(grid, moves)](
               const assembly::Rigid& motion, int own, const mesh::Point& p) {
      return (own != 0 && fixed(p)) || (own != 1 && moving(motion.back(p)));
    };
  }
};

inline bool same(const mesh::Overset& a, const mesh::Overset& b) {
  return a.status == b.status &&
         std::ranges::equal(a.receivers, b.receivers, [](const auto& x, const auto& y) {
           return x.cell == y.cell && x.donors == y.donors && x.weights == y.weights;
         });
}

inline bool same(const assembly::PartAssembler& a, const assembly::PartAssembler& b) {
  for (int p = 0; p < a.part_count(); ++p) {
    if (!std::ranges::equal(a.iblank(p), b.iblank(p))) return false;
  }
  return std::ranges::equal(a.donors(), b.donors(), [](const auto& x, const auto& y) {
    return x.entry == y.entry && x.donor.rank == y.donor.rank && x.donor.entry == y.donor.entry &&
           x.weight == y.weight;
  });
}

/// What went wrong in a motion, and a checksum of iblank at all its steps.
struct Outcome {
  std::string faults;
  std::uint64_t checksum = 0;

  void add(int step, const std::string& found, const std::vector<std::vector<mesh::Status>>& iblank) {
    if (!found.empty()) faults += fmt::format("step {}: {}", step, found);
    for (const auto& block : iblank) {
      for (const mesh::Status status : block) checksum = checksum * 1099511628211 + std::uint8_t(status);
    }
  }
};

/// Checks every step, and compares every `compared`th with an assembly from scratch.
inline Outcome move_structured(const mesh::Comm& comm, const MovingCase& moving, assembly::Cutter cutter,
                               int steps, int compared) {
  assembly::Assembler assembler(comm, moving.grid, {.cutter = cutter});
  const auto inside = moving.inside();
  Outcome outcome;
  for (int step = 1; step <= steps; ++step) {
    const assembly::Rigid motion = moving.at(double(step) / steps);
    assembler.move(moving.mover, motion);
    const mesh::Overset& overset = assembler.update();
    std::string found;
    if (step % comm.size() == comm.rank())
      found =
          faults(assembler.grid(), overset, {[&](const mesh::Point& p) { return inside(motion, -1, p); }});
    if (step % compared == 0 &&
        !same(overset, assembly::assemble(comm, assembler.grid(), {.cutter = cutter})))
      found += "not as from scratch\n";
    outcome.add(step, found, overset.status.blocks);
  }
  return outcome;
}

inline Outcome move_parts(const mesh::Comm& comm, const MovingCase& moving,
                          const assembly::PartOptions& options, int steps, int compared) {
  Scene scene(comm, assembly::to_unstructured(moving.grid), options, comm.size());
  auto assembler = scene.assemble();
  const auto inside = moving.inside();
  Outcome outcome;
  for (int step = 1; step <= steps; ++step) {
    scene.motions[1] = moving.at(double(step) / steps);
    assembler.move(1, scene.motions[1]);
    assembler.update();
    std::string found = scene.faults(
        assembler, [&](int grid, const mesh::Point& p) { return inside(scene.motions[1], grid, p); });
    found += assembler.describe_orphans();
    if (step % compared == 0 && !same(assembler, scene.assemble())) found += "not as from scratch\n";
    outcome.add(step, found, scene.iblank(assembler));
  }
  return outcome;
}

}  // namespace inlay::test
