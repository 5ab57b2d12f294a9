#include <inlay/job/assemble.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/adapt/refinement.hpp>
#include <inlay/assembly/assembler.hpp>
#include <inlay/assembly/distributed.hpp>
#include <inlay/io/cgns_unstructured.hpp>
#include <inlay/io/distributed.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/job/assemble_unstructured.hpp>
#include <inlay/job/assembly_result.hpp>
#include <inlay/job/coarse_gaps.hpp>
#include <inlay/job/results.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/tables.hpp>

#include "assembly/prescribed_motion.hpp"

namespace inlay::job {
namespace {

using mesh::Status;

/// How many cells have each status: for each root with its patches, then for all.
class StatusCounts {
 public:
  StatusCounts() = default;
  /// Collective.
  StatusCounts(const mesh::Territory& territory, const mesh::Grid& grid, const mesh::Overset& overset)
      : roots_(grid.root_count()), counts_((roots_ + 1) * kinds) {
    for (const mesh::Tile& tile : territory.own()) {
      std::array<std::int64_t, kinds> own{};
      for (const mesh::Index row : layer(tile.cells, {0, false})) {
        for (const Status status : std::span(overset.status.values({tile.block, row}), tile.cells.extent(0)))
          ++own[column(status)];
      }
      for (std::size_t n = 0; n < kinds; ++n) {
        for (const int row : {grid.place(tile.block).root, roots_})
          counts_[row * kinds + n] += double(own[n]);
      }
    }
    territory.comm().sum(counts_);
  }

  std::int64_t of_root(int root, Status status) const {
    return std::int64_t(counts_[root * kinds + column(status)]);
  }
  std::int64_t operator()(Status status) const { return of_root(roots_, status); }

 private:
  static constexpr std::size_t kinds = 7;
  static int column(Status status) { return int(Status::compute) - int(status); }

  int roots_ = 0;
  std::vector<double> counts_;
};

struct Assembled {
  mesh::Territory territory;
  mesh::Grid grid;
  mesh::Overset overset;  // Of this rank's window.
  assembly::History history;
  double seconds = 0;
  StatusCounts counts;
  assembly::Quality quality;
  assembly::WettedSurface wetted;
  std::string problem, steps = "[]";
};

mesh::Grid refined_grid(const mesh::Comm& comm, Case& settings, const io::Notify& note) {
  auto [grid, surface] = load_geometry(settings, comm, note, false);
  const int refinements = int(*settings.number("refine"));
  require_room(comm, grid.dim, double(grid.cell_count()), refinements);
  if (!surface) surface = std::make_shared<geometry::Surface>(grid);
  for (int n = 0; n < refinements; ++n)
    grid = adapt::refine_uniformly(grid, surface->empty() ? nullptr : surface.get());
  return grid;
}

/// With the nodes of this rank's window, or with all of them if the grid `moves` or has patches.
io::SharedGrid load_grid(const mesh::Comm& comm, Case& settings, bool moves, Log& log) {
  const io::Notify note = [&](const std::string& text) { log.line(text); };
  mesh::Grid refined;
  const bool refines = *settings.number("refine") > 0;
  comm.on_root([&] {
    if (refines) refined = refined_grid(comm, settings, note);
  });
  io::SharedGrid shared =
      refines ? io::scatter_grid(comm, std::move(refined)) : load_shared_grid(settings, comm, note);
  if (comm.size() > 1 && (moves || shared.grid.level_count() > 1))
    shared.grid = fetch_grid(shared.territory, shared.grid, whole_window(shared.grid));
  return shared;
}

std::string result_json(const Case& settings, const Assembled& done, double total_seconds) {
  const assembly::Quality& quality = done.quality;
  const std::string more = fmt::format(
      R"(  "net_wall_area": {},
  "wall_correction": {{"receivers": {}, "largest": {}}},
  "donor_quality": {{"worst": {}, "mean": {}, "extrapolated": {}, "histogram": [{}]}},
  "leaks": {},
  "repaired_orphans": {},
)",
      norm(done.wetted.net_area), quality.wall_corrected, quality.largest_wall_correction, quality.worst,
      quality.mean, quality.extrapolated, fmt::join(quality.histogram, ", "), done.history.leaks,
      done.history.repaired);
  const AssemblyResult result{.problem = done.problem,
                              .settings = settings.json(assembly_groups()),
                              .cells = status_counts_json(std::cref(done.counts)),
                              .steps = done.steps,
                              .linear_error = quality.linear_error,
                              .wetted_area = done.wetted.area,
                              .more = more,
                              .stage_seconds = done.history.stage_seconds,
                              .seconds = done.seconds,
                              .total_seconds = total_seconds};
  return result.json();
}

std::string status_table(const Assembled& done) {
  std::size_t width = 4;
  for (const mesh::Block& block : done.grid.blocks) width = std::max(width, block.name.size());
  const auto row = [&](const std::string& name, const auto& entry) {
    std::string text = fmt::format("{:{}}", name, width);
    for (const auto& column : status_names) text += fmt::format("{:>13}", entry(column));
    return text;
  };
  std::vector<std::string> rows{row("zone", [](const auto& column) { return column.first; })};
  for (int b = 0; b < done.grid.root_count(); ++b) {
    rows.push_back(row(done.grid.blocks[b].name, [&](const auto& column) {
      return report::grouped(done.counts.of_root(b, column.second));
    }));
  }
  rows.push_back(row("all", [&](const auto& column) { return report::grouped(done.counts(column.second)); }));
  return fmt::format("{}", fmt::join(rows, "\n"));
}

/// The orphans' centres, which ParaView opens as points. Collective; only rank zero gets them.
std::string orphans_vtk(const Assembled& done) {
  struct Orphan {
    int block;
    std::int64_t offset;
    mesh::Point centre;
  };
  std::vector<std::vector<Orphan>> outgoing(done.territory.comm().size());
  for (const auto& [b, cells, rank] : done.territory.own()) {
    const mesh::Block& block = done.grid.blocks[b];
    for (const mesh::Index at : cells) {
      if (done.overset.status[{b, at}] != Status::orphan) continue;
      outgoing[0].push_back(
          {b, block.cells.offset(at), io::to_file_frame(done.grid, cell_centre(block, done.grid.dim, at))});
    }
  }
  std::vector<Orphan> orphans;
  for (const auto& part : done.territory.comm().all_to_all(std::move(outgoing)))
    orphans.insert(orphans.end(), part.begin(), part.end());
  std::ranges::sort(orphans, {}, [](const Orphan& one) { return std::pair(one.block, one.offset); });
  std::string text =
      fmt::format("# vtk DataFile Version 3.0\nOrphan cells\nASCII\nDATASET POLYDATA\nPOINTS {} double\n",
                  orphans.size());
  for (const auto& [block, offset, p] : orphans) text += fmt::format("{} {} {}\n", p.x, p.y, p.z);
  text += fmt::format("VERTICES {} {}\n", orphans.size(), 2 * orphans.size());
  for (std::size_t n = 0; n < orphans.size(); ++n) text += fmt::format("1 {}\n", n);
  return text;
}

void write_files(const std::optional<OutputFolder>& folder, const Assembled& done) {
  if (done.counts(Status::orphan) > 0) {
    const std::string orphans = orphans_vtk(done);
    done.territory.comm().on_root([&] { folder->write("orphans.vtk", orphans); });
  }
  io::write_cgns(done.territory, path_in(folder, "solution.cgns"), done.grid, {&done.overset});
  io::write_vtk(done.territory, path_in(folder, "solution.vtm"), done.grid, {&done.overset});
}

/// The shape that the case gives its walls, if any.
std::shared_ptr<const geometry::Surface> true_surface(Case settings, const mesh::Comm& comm) {
  if (!settings.has("surface") && !settings.has("airfoil") && !settings.has("generate")) return nullptr;
  return load_geometry(settings, comm, [](const std::string&) {}, false).surface;
}

/// Refines the gaps whose cells are too coarse, if that removes the orphans, and says so. Returns whether.
bool refine_gaps(const Case& settings, const assembly::Options& options, Assembled& done, Log& log) {
  const mesh::Comm comm = done.territory.comm();
  if (!settings.truth("refine_gaps") || done.grid.level_count() > 1 ||
      comm.any(done.grid.cell_count() > cells_that_fit(comm, done.grid.dim))) {
    return false;
  }
  mesh::Grid whole = fetch_grid(done.territory, done.grid, whole_window(done.grid));
  std::shared_ptr<const geometry::Surface> surface;
  comm.together([&] { surface = true_surface(settings, comm); });
  const auto note = refine_coarse_gaps(comm, surface.get(), options, whole);
  if (!note) return false;
  comm.on_root([&] { log.warning(*note); });
  done.territory = mesh::Territory::by_cells(comm, whole);
  done.grid = std::move(whole);
  return true;
}

/// Leaves the last step in `done`, or the first that has orphans.
void follow_motion(const mesh::Comm& comm, const assembly::Options& options, PrescribedMotion& motion,
                   Assembled& done, Log& log) {
  assembly::Assembler assembler(comm, std::move(done.grid), options);
  const auto count = [&](Status status) { return assembler.overset().count(status); };
  const auto to_grid = [&](const mesh::Point& p) { return io::from_file_frame(assembler.grid(), p); };
  for (int step = 1; step <= motion.steps() && count(Status::orphan) == 0; ++step) {
    const mesh::Stopwatch watch;
    for (const std::string& name : motion.names()) assembler.move(name, motion.at(step, to_grid));
    assembler.update(motion.update());
    log.line(motion.record(count, std::ssize(assembler.uncovered()), watch.seconds()));
  }
  done.grid = assembler.grid();
  const mesh::Overset& whole = assembler.overset();
  done.overset = {fetch_field(done.territory, whole.status, done.territory.window()), {}, whole.wall_shares};
  std::ranges::copy_if(
      whole.receivers, std::back_inserter(done.overset.receivers),
      [&](const mesh::Receiver& one) { return done.territory.owner(one.cell) == comm.rank(); });
  done.history = assembler.history();
  done.steps = motion.json();
}

}  // namespace

bool assemble_case(const mesh::Comm& comm, Case settings, const std::optional<std::string>& output,
                   Log& log) {
  const mesh::Stopwatch total;
  assembly::Options options;
  bool unstructured = false;
  comm.together([&] { unstructured = std::ranges::any_of(settings.words("grid"), io::is_unstructured); });
  if (unstructured) return assemble_unstructured(comm, settings, output, log);
  for (const char* key : {"centring", "layers"}) {
    if (settings.has(key)) settings.refuse(key, "applies only with an unstructured grid.");
  }
  PrescribedMotion motion(settings);
  auto [territory, grid] = load_grid(comm, settings, motion.steps() > 0, log);
  Assembled done{std::move(territory), std::move(grid)};
  comm.together([&] { options = assembly_options(settings, done.grid); });
  const std::string title = case_title(settings);
  std::optional<OutputFolder> folder;
  comm.on_root([&] { folder.emplace(output_path(output, title, "assemble"), input_files(settings)); });

  const mesh::Stopwatch watch;
  if (motion.steps() > 0) {
    follow_motion(comm, options, motion, done, log);
  } else {
    done.overset = assembly::assemble(done.territory, done.grid, options, done.history);
    if (comm.any(done.overset.count(Status::orphan) > 0) && refine_gaps(settings, options, done, log))
      done.overset = assembly::assemble(done.territory, done.grid, options, done.history);
  }
  done.seconds = watch.seconds();
  done.counts = {done.territory, done.grid, done.overset};
  if (done.counts(Status::compute) == 0) {
    throw RunError(
        fmt::format("{}: no cell is left to compute. Check the cuts and the overset boundaries.", title));
  }

  done.quality = assembly::measure_quality(done.territory, done.grid, done.overset);
  done.wetted = assembly::wetted_surface(done.territory, done.grid, done.overset);
  done.problem = assembly::describe_orphans(done.territory, done.grid, done.overset);
  const std::string narrow = assembly::describe_narrow_fringes(done.territory, done.grid, done.overset);
  comm.on_root([&] {
    log.line(status_table(done));
    make_room(*folder, log);
  });
  write_files(folder, done);
  const std::string json = result_json(settings, done, total.seconds());
  const std::string page =
      report::assembly_page(done.territory, title, done.grid, done.overset, json, done.problem);
  comm.on_root([&] {
    folder->write("report.html", page);
    folder->write("result.json", json);
    if (done.problem.empty()) {
      if (!narrow.empty()) log.warning(narrow);
      log.line(fmt::format("No orphans; wetted area {:.6g}; assembled in {:.3g} s. Report: {}",
                           done.wetted.area, done.seconds, folder->path("report.html")));
    } else {
      log.error(fmt::format("{}\nSee the orphans in {} or {}.", done.problem, folder->path("report.html"),
                            folder->path("orphans.vtk")));
    }
    log.result(json);
  });
  return done.counts(Status::orphan) == 0;
}

}  // namespace inlay::job
