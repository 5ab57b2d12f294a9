#include <inlay/job/coarse_gaps.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/adapt/gap_refinement.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/report/tables.hpp>

namespace inlay::job {
namespace {

bool has_overset_boundary(const mesh::Block& block) {
  return std::ranges::count(block.boundaries, mesh::BoundaryKind::overset, &mesh::Boundary::kind) > 0;
}

}  // namespace

std::optional<std::string> refine_coarse_gaps(const mesh::Comm& comm, const geometry::Surface* surface,
                                              const assembly::Options& options, mesh::Grid& grid) {
  // More than one halving of every cell would make it another grid, unless it is small. Each rank halves the
  // whole grid on the way, which takes less memory than solving on that many cells.
  constexpr std::int64_t small_grid = 100000;
  const auto room = std::int64_t(comm.min(double(cells_that_fit(comm, grid.dim))));
  if (grid.cell_count() > room) return std::nullopt;
  const std::int64_t most_cells = std::min(room, std::max(small_grid, grid.cell_count() << grid.dim));
  auto finer = adapt::refined_in_gaps(comm, grid, surface, options, most_cells);
  if (!finer) return std::nullopt;
  std::vector<std::string> names;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (finer->blocks[b].cells != grid.blocks[b].cells) names.push_back(grid.blocks[b].name);
  }
  const std::string note = fmt::format(
      "The cells were too coarse for a gap between walls, and left orphans. Grid lines were added there to "
      "\"{}\", which takes the grid from {} to {} cells. --no-refine-gaps keeps it as it is.",
      fmt::join(names, "\", \""), report::grouped(grid.cell_count()), report::grouped(finer->cell_count()));
  grid = std::move(*finer);
  return note;
}

void refine_coarse_gaps(Job& job) {
  const adapt::Problem& problem = job.problem;
  if (!job.settings.truth("refine_gaps") || job.grid.level_count() > 1 ||
      std::ranges::none_of(job.grid.blocks, has_overset_boundary) ||
      assembly::assemble(problem.comm, job.grid, problem.assembly).count(mesh::Status::orphan) == 0) {
    return;
  }
  mesh::Grid whole = job.grid.territory ? gathered(job.grid) : job.grid;
  const auto note = refine_coarse_gaps(problem.comm, problem.surface.get(), problem.assembly, whole);
  if (!note) return;
  job.grid = job.grid.territory ? distributed(problem.comm, whole) : std::move(whole);
  job.warnings.push_back(*note);
}

}  // namespace inlay::job
