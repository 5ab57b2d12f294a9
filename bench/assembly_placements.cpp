// Checks seeded placements of spheres by brute force: bench_assembly_placements [COUNT [AROUND
// [FIRST_SEED]]]. Under mpirun, also compares each result with that of one rank.
#include <fmt/format.h>

#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/quality.hpp>

#include "../tests/assembly/placements.hpp"

int main(int argc, char** argv) {
  using namespace inlay;
  const mesh::MpiSession session;
  const auto comm = mesh::Comm::world();
  const int count = argc > 1 ? std::stoi(argv[1]) : 50, around = argc > 2 ? std::stoi(argv[2]) : 32;
  const int first = argc > 3 ? std::stoi(argv[3]) : 0;
  int failures = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const auto [grid, truth, area] = test::placement(seed, 3, around);
    assembly::History history;
    const mesh::Overset overset = assembly::assemble(comm, grid, {}, history);
    if (comm.rank() != 0) continue;
    std::string faults = test::faults(grid, overset, truth) + assembly::describe_orphans(grid, overset);
    if (comm.size() > 1 && assembly::assemble({}, grid).status != overset.status)
      faults += "one rank differs\n";
    if (std::abs(assembly::wetted_area(grid, overset) / area - 1) > 0.005) faults += "wrong wetted area\n";
    fmt::print("seed {}: {} cells, {} repairs: {}\n", seed, grid.cell_count(), history.repaired,
               faults.empty() ? "valid" : faults);
    failures += faults.empty() ? 0 : 1;
  }
  if (comm.rank() == 0) fmt::print("{} of {} placements are valid\n", count - failures, count);
  return failures == 0 ? 0 : 1;
}
