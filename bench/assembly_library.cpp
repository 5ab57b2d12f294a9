// Measures assembly as a library, on one rank: bench_assembly_library update|blocks|node|cell [AROUND]
// [STEPS] on two spheres, bench_assembly_library gap for X-rays in a tight gap, or bench_assembly_library
// cutters.
#include <malloc.h>
#include <sys/resource.h>

#include <ctime>

#include <inlay/assembly/quality.hpp>
#include <inlay/geometry/overset_cases.hpp>

#include "../tests/assembly/moving_cases.hpp"
#include "../tests/assembly/xray_gap.hpp"

namespace {

using namespace inlay;
using mesh::Status;

double processor_seconds(const std::function<void()>& work) {
  const auto start = std::clock();
  work();
  return double(std::clock() - start) / CLOCKS_PER_SEC;
}

/// Moves to and fro by 0.01.
void time_updates(int steps, const std::function<void(const assembly::Rigid&)>& update) {
  double best = INFINITY;
  for (int step = 1; step <= steps; ++step) {
    best = std::min(best,
                    processor_seconds([&] { update({.shift = {0.01 * std::abs((step + 5) % 10 - 5), 0}}); }));
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const auto heap = mallinfo2();
    if (step % 20 == 0 || step == steps)
      fmt::print("step {}: best update {:.3f} s, {:.1f} MiB allocated, peak {} MiB\n", step, best,
                 double(heap.uordblks + heap.hblkhd) / (1 << 20), usage.ru_maxrss / 1024);
  }
}

void print_stages(const std::vector<std::pair<std::string, double>>& stages) {
  for (const auto& [name, seconds] : stages) fmt::print("  {} {:.3f}", name, seconds);
  fmt::print("\n");
}

void time_structured(int around, int steps) {
  assembly::Assembler assembler({}, geometry::spheres(2, around));
  time_updates(steps, [&](const assembly::Rigid& motion) {
    assembler.move("sphere2", motion);
    assembler.update();
  });
  fmt::print("{} orphans\n", assembler.overset().count(Status::orphan));
}

void time_parts(const std::vector<assembly::Part>& parts, int steps, assembly::Centring centring) {
  std::optional<assembly::PartAssembler> assembler;
  const double first = processor_seconds(
      [&] { assembler.emplace(mesh::Comm(), parts, assembly::PartOptions{.centring = centring}); });
  fmt::print("first assembly {:.3f} s: {} compute, {} interpolated, {} orphans\n", first,
             assembler->count(Status::compute), assembler->count(Status::interpolated),
             assembler->count(Status::orphan));
  print_stages(assembler->stage_seconds());
  time_updates(steps, [&](const assembly::Rigid& motion) {
    assembler->move(1, motion);
    assembler->update();
  });
  print_stages(assembler->stage_seconds());
}

void time_hexahedra(int around, int steps, assembly::Centring centring) {
  const auto zones = assembly::to_unstructured(geometry::spheres(2, around));
  std::vector<assembly::Part> parts;
  for (const auto& zone : zones) parts.push_back(assembly::part_of(zone, int(parts.size())));
  time_parts(parts, steps, centring);
}

/// Each sphere is six structured parts, and the background a Cartesian one.
void time_blocks(int around, int steps) {
  const mesh::Grid grid = geometry::spheres(2, around);
  std::vector<assembly::Part> parts;
  for (const mesh::Block& block : grid.blocks) {
    assembly::Part part{.grid = int(parts.size()) / 6, .node_counts = block.nodes.hi};
    const mesh::Point& first = block.points[0];
    if (&block == &grid.blocks.back()) {
      part.origin = first;
      part.spacing = block.point({1, 1, 1}) - first;
    } else {
      part.coordinates = {&first.x, &first.y, &first.z, 3};
    }
    for (const mesh::Boundary& boundary : block.boundaries)
      part.boundaries.push_back({.kind = boundary.kind, .side = boundary.face});
    parts.push_back(part);
  }
  time_parts(parts, steps, assembly::Centring::node);
}

void view_gap() {
  mesh::Grid grid;
  const mesh::Point normal{0.48, 0.36, 0.8};
  geometry::add_sphere(grid, "a", {.normal = 4});
  geometry::add_sphere(grid, "b", {.centre = 1.001 * normal, .normal = 4});
  const test::GapViews views(grid, 0.5 * normal, normal, 0.001);
  fmt::print(
      "adaptive {} bytes, fine {} bytes; of {} points, {} unlike the fine map ({} without secondary maps), "
      "{} wrong\n",
      views.adaptive_bytes, views.fine_bytes, views.points, views.unlike_fine, views.coarse_unlike_fine,
      views.wrong);
}

void compare_cutters() {
  using enum assembly::Cutter;
  for (const mesh::Grid& grid : {test::MovingCase::flap().grid, test::MovingCase::store().grid,
                                 geometry::generate({"wing_body"}).grid}) {
    for (const auto& [name, cutter] : {std::pair{"implicit", implicit}, {"xray", xray}, {"flood", flood}}) {
      const assembly::Options options{.cutter = cutter};
      mesh::Overset overset;
      const double seconds = processor_seconds([&] { overset = assembly::assemble({}, grid, options); });
      fmt::print(
          "{} ({} cells), {}: {} compute, {} interpolated, {} orphans, mean donor quality {:.2f}, {:.3f} s\n",
          grid.source, grid.cell_count(), name, overset.count(Status::compute),
          overset.count(Status::interpolated), overset.count(Status::orphan),
          assembly::measure_quality(grid, overset).mean, seconds);
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::string what = argc > 1 ? argv[1] : "update";
  const int around = argc > 2 ? std::stoi(argv[2]) : 64, steps = argc > 3 ? std::stoi(argv[3]) : 3;
  if (what == "gap") {
    view_gap();
  } else if (what == "cutters") {
    compare_cutters();
  } else if (what == "update") {
    time_structured(around, steps);
  } else if (what == "blocks") {
    time_blocks(around, steps);
  } else {
    time_hexahedra(around, steps, what == "cell" ? assembly::Centring::cell : assembly::Centring::node);
  }
}
