// Times the assembler: bench_assembly_speed spheres|sphere [AROUND [RUNS]], another generated grid, or a grid
// file. Prints the best of three assemblies, without making or reading the grid. Each rank keeps only the
// nodes of its own tiles. The checksums are the same on any number of ranks.
#include <fmt/format.h>
#include <sys/resource.h>

#include <bit>
#include <ctime>
#include <numeric>

#include <inlay/assembly/distributed.hpp>
#include <inlay/geometry/catalogue.hpp>
#include <inlay/geometry/overset_cases.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace {

using namespace inlay;

mesh::Grid named_grid(const std::string& name, int around) {
  if (name == "spheres" || name == "sphere") return geometry::spheres(name == "sphere" ? 1 : 2, around);
  return name.find('.') == std::string::npos ? geometry::generate({name}).grid : io::read_grid(name);
}

/// Of the cells, donors and weights of all ranks' receivers, in any order.
std::uint64_t donor_checksum(const mesh::Comm& comm, const mesh::Overset& overset) {
  std::uint64_t sum = 0;
  for (const mesh::Receiver& receiver : overset.receivers) {
    std::uint64_t hash = 0;
    const auto add = [&](std::uint64_t value) { hash = (hash ^ hash >> 29) * 1099511628211 + value; };
    for (int n = 0; n <= 8; ++n) {
      const auto& [block, at] = n < 8 ? receiver.donors[n] : receiver.cell;
      for (const int value : {block, at[0], at[1], at[2]}) add(value);
    }
    for (const double weight : receiver.weights) add(std::bit_cast<std::uint64_t>(weight));
    sum += hash;
  }
  const auto sums = comm.all_gather(std::vector{sum});
  return std::accumulate(sums.begin(), sums.end(), std::uint64_t{0});
}

/// Collective. The text is right on the first rank.
std::string describe(const mesh::Territory& territory, const mesh::Grid& grid, mesh::Overset overset,
                     const assembly::History& history) {
  using mesh::Status;
  const auto quality = assembly::measure_quality(territory, grid, overset);
  const auto wetted = assembly::wetted_surface(territory, grid, overset);
  const std::string orphans = assembly::describe_orphans(territory, grid, overset);
  const bool first = territory.comm().rank() == 0;
  overset.status = fetch_field(territory, overset.status, first ? whole_window(grid) : mesh::Window());
  std::string text = fmt::format(
      "{} cells: {} compute, {} interpolated, {} blanked, {} flooded or seeds, {} orphans\n",
      grid.cell_count(), overset.count(Status::compute), overset.count(Status::interpolated),
      overset.count(Status::blanked), overset.count(Status::flooded) + overset.count(Status::flood_seed),
      overset.count(Status::orphan));
  text += fmt::format(
      "linear error {:.1e}, {} wall corrections, wetted area {:.6f}, net area {:.1e}, {} leaks, {} repairs\n",
      quality.linear_error, quality.wall_corrected, wetted.area, norm(wetted.net_area), history.leaks,
      history.repaired);
  std::uint64_t checksum = 0;
  for (const auto& block : overset.status.blocks) {
    for (const Status status : block) checksum = checksum * 1099511628211 + std::uint8_t(status);
  }
  text += fmt::format("iblank checksum {:016x}, donor checksum {:016x}\n", checksum,
                      donor_checksum(territory.comm(), overset));
  for (const auto& [stage, seconds] : history.stage_seconds)
    text += fmt::format("{} {:.3f}  ", stage, seconds);
  return text + "\n" + orphans;
}

}  // namespace

int main(int argc, char** argv) {
  const mesh::MpiSession session;
  const auto comm = mesh::Comm::world();
  mesh::Grid grid = named_grid(argc > 1 ? argv[1] : "spheres", argc > 2 ? std::stoi(argv[2]) : 64);
  const auto territory = mesh::Territory::by_cells(comm, grid);
  if (comm.size() > 1 && grid.level_count() == 1) grid = fetch_grid(territory, grid, territory.window());
  double wall = INFINITY, processor = INFINITY;
  std::string text;
  for (int left = argc > 3 ? std::stoi(argv[3]) : 3; left > 0; --left) {
    comm.any(false);
    assembly::History history;
    const mesh::Stopwatch watch;
    const auto start = std::clock();
    mesh::Overset overset = assembly::assemble(territory, grid, {}, history);
    processor = std::min(processor, comm.max(double(std::clock() - start) / CLOCKS_PER_SEC));
    wall = std::min(wall, comm.max(watch.seconds()));
    if (left == 1) text = describe(territory, grid, std::move(overset), history);
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  if (comm.rank() == 0) {
    fmt::print("{}{} ranks: {:.3f} s wall, {:.3f} s CPU a rank, peak {} MiB a rank\n", text, comm.size(),
               wall, processor, usage.ru_maxrss / 1024);
  }
}
