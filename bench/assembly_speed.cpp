// Times the assembler: bench_assembly_speed spheres|sphere [AROUND], another
// generated grid, or a grid file.
// Prints the best of three assemblies, without making or reading the grid.
#include <fmt/format.h>
#include <sys/resource.h>

#include <ctime>

#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace {

using namespace inlay;

mesh::Grid named_grid(const std::string& name, int around) {
  if (name == "spheres" || name == "sphere") return geometry::spheres(name == "sphere" ? 1 : 2, around);
  return name.find('.') == std::string::npos ? geometry::generate({name}).grid : io::read_grid(name);
}

void describe(const mesh::Grid& grid, const mesh::Overset& overset, const assembly::History& history) {
  using mesh::Status;
  const auto quality = assembly::measure_quality(grid, overset);
  const auto wetted = assembly::wetted_surface(grid, overset);
  fmt::print("{} cells: {} compute, {} interpolated, {} blanked, {} flooded or seeds, {} orphans\n",
             grid.cell_count(), overset.count(Status::compute), overset.count(Status::interpolated),
             overset.count(Status::blanked),
             overset.count(Status::flooded) + overset.count(Status::flood_seed),
             overset.count(Status::orphan));
  fmt::print(
      "linear error {:.1e}, {} wall corrections, wetted area {:.6f}, net area {:.1e}, {} leaks, {} repairs\n",
      quality.linear_error, quality.wall_corrected, wetted.area, norm(wetted.net_area), history.leaks,
      history.repaired);
  std::uint64_t checksum = 0;
  for (const auto& block : overset.status.blocks) {
    for (const Status status : block) checksum = checksum * 1099511628211 + std::uint8_t(status);
  }
  fmt::print("iblank checksum {:016x}\n", checksum);
  for (const auto& [stage, seconds] : history.stage_seconds) fmt::print("{} {:.3f}  ", stage, seconds);
  fmt::print("\n{}", assembly::describe_orphans(grid, overset));
}

}  // namespace

int main(int argc, char** argv) {
  const mesh::MpiSession session;
  const auto comm = mesh::Comm::world();
  const mesh::Grid grid = named_grid(argc > 1 ? argv[1] : "spheres", argc > 2 ? std::stoi(argv[2]) : 64);
  assembly::History history;
  double wall = INFINITY, processor = INFINITY;
  for (int run = 0; run < 3; ++run) {
    comm.any(false);
    const mesh::Stopwatch watch;
    const auto start = std::clock();
    const mesh::Overset overset = assembly::assemble(comm, grid, {}, history);
    processor = std::min(processor, comm.max(double(std::clock() - start) / CLOCKS_PER_SEC));
    wall = std::min(wall, comm.max(watch.seconds()));
    if (run == 2 && comm.rank() == 0) describe(grid, overset, history);
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  if (comm.rank() == 0) {
    fmt::print("{} ranks: {:.3f} s wall, {:.3f} s CPU a rank, peak {} MiB a rank\n", comm.size(), wall,
               processor, usage.ru_maxrss / 1024);
  }
}
