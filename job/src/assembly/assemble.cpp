#include <inlay/job/assemble.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include <inlay/adapt/refinement.hpp>
#include <inlay/assembly/assembler.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/io/cgns_unstructured.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/vtk_file.hpp>
#include <inlay/job/assemble_unstructured.hpp>
#include <inlay/job/assembly_result.hpp>
#include <inlay/job/results.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
#include <inlay/report/page.hpp>
#include <inlay/report/tables.hpp>

#include "assembly/prescribed_motion.hpp"

namespace inlay::job {
namespace {

using mesh::Status;

struct Assembled {
  mesh::Grid grid;
  mesh::Overset overset;
  assembly::History history;
  double seconds = 0;
  assembly::Quality quality;
  assembly::WettedSurface wetted;
  std::string problem, steps = "[]";
};

mesh::Grid load_grid(const mesh::Comm& comm, Case& settings, Log& log) {
  auto [grid, surface] =
      load_geometry(settings, comm, [&](const std::string& note) { log.line(note); }, false);
  const int refinements = int(*settings.number("refine"));
  if (refinements == 0) return grid;
  require_room(comm, grid.dim, double(grid.cell_count()), refinements);
  if (!surface) surface = std::make_shared<geometry::Surface>(grid);
  for (int n = 0; n < refinements; ++n)
    grid = adapt::refine_uniformly(grid, surface->empty() ? nullptr : surface.get());
  return grid;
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
  const AssemblyResult result{
      .problem = done.problem,
      .settings = settings.json(assembly_groups()),
      .cells = status_counts_json([&](Status status) { return done.overset.count(status); }),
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
      std::int64_t count = 0;
      for (int p = 0; p < done.grid.blocks.size(); ++p) {
        if (done.grid.place(p).root == b)
          count += std::ranges::count(done.overset.status.blocks[p], column.second);
      }
      return report::grouped(count);
    }));
  }
  rows.push_back(
      row("all", [&](const auto& column) { return report::grouped(done.overset.count(column.second)); }));
  return fmt::format("{}", fmt::join(rows, "\n"));
}

/// The orphans' centres, which ParaView opens as points.
std::string orphans_vtk(const Assembled& done) {
  std::string points;
  for (int b = 0; b < done.grid.blocks.size(); ++b) {
    for (const mesh::Index at : done.grid.blocks[b].cells) {
      if (done.overset.status[{b, at}] != Status::orphan) continue;
      const auto p = io::to_file_frame(done.grid, cell_centre(done.grid.blocks[b], done.grid.dim, at));
      points += fmt::format("{} {} {}\n", p.x, p.y, p.z);
    }
  }
  const std::int64_t count = done.overset.count(Status::orphan);
  std::string text = fmt::format(
      "# vtk DataFile Version 3.0\nOrphan cells\nASCII\nDATASET POLYDATA\n"
      "POINTS {0} double\n{1}VERTICES {0} {2}\n",
      count, points, 2 * count);
  for (std::int64_t n = 0; n < count; ++n) text += fmt::format("1 {}\n", n);
  return text;
}

void write_files(const OutputFolder& folder, const Assembled& done) {
  if (!done.problem.empty()) folder.write("orphans.vtk", orphans_vtk(done));
  io::write_cgns(folder.path("solution.cgns"), done.grid, {&done.overset});
  io::write_vtk(folder.path("solution.vtm"), done.grid, {&done.overset}, io::VtkLayout::compact);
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
  done = {.grid = assembler.grid(),
          .overset = assembler.overset(),
          .history = assembler.history(),
          .steps = motion.json()};
}

}  // namespace

bool assemble_case(const mesh::Comm& comm, Case settings, const std::optional<std::string>& output,
                   Log& log) {
  const mesh::Stopwatch total;
  Assembled done;
  assembly::Options options;
  bool unstructured = false;
  comm.together([&] { unstructured = std::ranges::any_of(settings.words("grid"), io::is_unstructured); });
  if (unstructured) return assemble_unstructured(comm, settings, output, log);
  for (const char* key : {"centring", "layers"}) {
    if (settings.has(key)) settings.refuse(key, "applies only with an unstructured grid.");
  }
  PrescribedMotion motion(settings);
  comm.together([&] {
    done.grid = load_grid(comm, settings, log);
    options = assembly_options(settings, done.grid);
  });
  const std::string title = case_title(settings);
  std::optional<OutputFolder> folder;
  comm.on_root([&] { folder.emplace(output_path(output, title, "assemble"), input_files(settings)); });

  const mesh::Stopwatch watch;
  if (motion.steps() > 0) {
    follow_motion(comm, options, motion, done, log);
  } else {
    done.overset = assembly::assemble(comm, done.grid, options, done.history);
  }
  done.seconds = watch.seconds();
  if (done.overset.count(Status::compute) == 0) {
    throw RunError(
        fmt::format("{}: no cell is left to compute. Check the cuts and the overset boundaries.", title));
  }

  comm.on_root([&] {
    done.quality = assembly::measure_quality(done.grid, done.overset);
    done.wetted = assembly::wetted_surface(done.grid, done.overset);
    done.problem = assembly::describe_orphans(done.grid, done.overset);
    log.line(status_table(done));
    make_room(*folder, log);
    write_files(*folder, done);
    const std::string json = result_json(settings, done, total.seconds());
    folder->write("report.html", report::assembly_page(mesh::Territory(done.grid), title, done.grid,
                                                       done.overset, json, done.problem));
    folder->write("result.json", json);
    if (done.problem.empty()) {
      if (const std::string narrow = assembly::describe_narrow_fringes(done.grid, done.overset);
          !narrow.empty())
        log.warning(narrow);
      log.line(fmt::format("No orphans; wetted area {:.6g}; assembled in {:.3g} s. Report: {}",
                           done.wetted.area, done.seconds, folder->path("report.html")));
    } else {
      log.error(fmt::format("{}\nSee the orphans in {} or {}.", done.problem, folder->path("report.html"),
                            folder->path("orphans.vtk")));
    }
    log.result(json);
  });
  return done.overset.count(Status::orphan) == 0;
}

}  // namespace inlay::job
