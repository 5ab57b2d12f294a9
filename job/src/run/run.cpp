#include <inlay/job/run.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <utility>

#include <inlay/adapt/cautions.hpp>
#include <inlay/adapt/convergence.hpp>
#include <inlay/adapt/study_uniform.hpp>
#include <inlay/io/text.hpp>
#include <inlay/job/loads.hpp>
#include <inlay/job/results.hpp>
#include <inlay/job/shape_gradient.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/report/tables.hpp>

#include "run/rendezvous.hpp"
#include "run/saved_run.hpp"
#include "run/scheduler_warning.hpp"

namespace inlay::job {
namespace {

std::string view_name(int cycle) { return fmt::format("saved/view_{}.json", cycle); }

/// Every file is replaced atomically, so there is nothing to tidy.
void on_interrupt(int number) {
  constexpr std::string_view text =
      "\ninlay: interrupted. The same command with --resume goes on from here.\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, text.data(), text.size());
  std::signal(number, SIG_DFL);
  std::raise(number);
}

/// As much of a cycle as this rank needs for its part of the solution files.
adapt::Cycle part_to_write(std::shared_ptr<const mesh::Territory> territory, const adapt::Cycle& cycle) {
  mesh::Window window(cycle.grid.blocks.size());
  for (const mesh::Tile& tile : territory->own()) window[tile.block] = hull(window[tile.block], tile.cells);
  const auto part_of = [&](const auto& field) {
    return field.empty() ? field : fetch_field(*territory, field, window);
  };
  adapt::Cycle part{
      .number = cycle.number, .grid = fetch_grid(*territory, cycle.grid, window), .summary = cycle.summary};
  part.overset.status = part_of(cycle.overset.status);
  std::ranges::copy_if(
      cycle.overset.receivers, std::back_inserter(part.overset.receivers),
      [&](const mesh::Receiver& one) { return territory->owner(one.cell) == territory->comm().rank(); });
  part.solution.state = part_of(cycle.solution.state);
  for (const flow::Adjoint& adjoint : cycle.solution.adjoints)
    part.solution.adjoints.push_back({adjoint.objective, part_of(adjoint.psi)});
  if (territory->comm().rank() == 0) part.solution.loads = cycle.solution.loads;
  part.indicator = part_of(cycle.indicator);
  part.grid.territory = std::move(territory);
  return part;
}

/// One job's way from its output folder, through its cycles, back to that folder.
class Runner {
 public:
  Runner(Job& job, Log& log, adapt::Sweep* sweep)
      : job_(job), comm_(job.problem.comm), log_(log), sweep_(sweep), result_(empty_result(job)) {}

  Finished run() {
    request_loads(job_, result_.run);
    await_scheduler_warning();
    comm_.on_root([&] { open_folder(); });
    if (comm_.rank() == 0) std::signal(SIGINT, on_interrupt);
    std::optional<adapt::Cycle> start = restore();
    job_.problem.controls.on_progress = [&](const flow::Progress& step) {
      log_.progress(int(result_.run.cycles.size()), step);
      heed_scheduler_warning(comm_);
    };
    try {
      comm_.on_root([&] {
        make_room(*folder_, log_);
        if (!start) folder_->write("result.json", report::result_json(result_));
      });
      conclude(solve(std::move(start)));
    } catch (const TimeIsUp&) {
      result_.run.stop = "signal";
      result_.run.message =
          "Stopped by the scheduler's warning. The same command with --resume goes on from the last saved "
          "cycle.";
    } catch (const InputError&) {
      if (folder_ && result_.run.cycles.empty()) folder_->give_back();
      throw;
    } catch (const RunError& error) {
      result_.run.status = "failed";
      result_.run.message = error.what();
      if (!all_ranks_failed(comm_)) throw;
    }
    job_.problem.controls.on_progress = nullptr;
    std::vector<std::string> views;
    comm_.on_root([&] { views = stored_views(); });
    write_results(folder_, job_, kept_ ? &*kept_ : nullptr, views, result_);
    return {result_, views.empty() ? "" : views.back()};
  }

 private:
  void open_folder() {
    folder_.emplace(job_.folder, all_inputs(job_));
    record_.fingerprint = fingerprint_of(job_.settings, job_.groups);
    record_.fingerprint["command"] = job_.command;
    record_.fingerprint["the set of boundaries"] = boundary_checksum(job_.grid);
  }

  /// The run that the folder holds, if this one is to go on from it.
  std::optional<SavedRun> open_saved_run() {
    if (job_.earlier == Earlier::set_aside) return std::nullopt;
    const std::string path = path_in(folder_, saved_name);
    std::error_code unreadable;
    if (!comm_.any(folder_ && std::filesystem::exists(path, unreadable))) {
      if (job_.earlier == Earlier::resume)
        log_.line(fmt::format("{} holds no saved cycle, so the run starts from its first.", job_.folder));
      return std::nullopt;
    }
    try {
      SavedRun saved(comm_, path);
      comm_.on_root([&] {
        check_same_case(saved.record().fingerprint);
        folder_->adopt();
      });
      return saved;
    } catch (const InputError&) {
      if (job_.earlier == Earlier::resume) throw;
      return std::nullopt;
    }
  }

  void check_same_case(const Fingerprint& before) const {
    std::vector<std::string> free{"solver_timeout", "reference", "stations", "measured", "shape_gradient"};
    if (job_.earlier == Earlier::resume)
      free.insert(free.end(), {"cycles", "tolerance", "max_cells", "max_steps"});
    if (!before.contains("split")) free.emplace_back("split");  // A save from before the choice takes either.
    const std::string change = describe_change(before, record_.fingerprint, free);
    if (change.empty()) return;
    throw InputError(fmt::format(
        "{}: cannot resume, because the case has changed: {}. Run without --resume to start again.",
        job_.folder, change));
  }

  std::optional<adapt::Cycle> restore() {
    std::optional<SavedRun> saved = open_saved_run();
    if (!saved) return std::nullopt;
    adapt::Cycle cycle = saved->outline(job_.grid);
    const bool whole = !job_.grid.territory;
    const mesh::Territory readers = whole
                                        ? mesh::Territory(cycle.grid)
                                        : mesh::Territory::by_cells(comm_, cycle.grid).carried_to(cycle.grid);
    saved->load_roots(readers.window(), cycle.grid);
    if (whole) saved->load(readers.window(), cycle);
    if (!whole) cycle.grid = distributed(readers, cycle.grid, readers);
    assembly::Options options = job_.problem.assembly;
    options.wide_overlap = saved->record().wide_overlap;
    cycle.overset = assembly::assemble(comm_, cycle.grid, options);
    if (!whole) {
      cycle.grid = rebalanced(cycle.grid, cycle.overset);
      saved->load(cycle.grid.territory->window(), cycle);
    }
    result_.run.cycles = saved->record().cycles;
    kept_ = part_to_write(writers_of(comm_, cycle), cycle);
    log_.line(fmt::format("Going on from the saved cycle {}.", cycle.number));
    return cycle;
  }

  adapt::Outcome solve(std::optional<adapt::Cycle> start) {
    const auto on_cycle = [&](const adapt::Cycle& cycle) {
      record(cycle);
      heed_scheduler_warning(comm_);
    };
    const adapt::Problem& problem = job_.problem;
    if (sweep_ != nullptr && !start) return sweep_->run_cycles(problem, job_.grid, on_cycle);
    if (!job_.uniform) {
      return start ? resume_cycles(problem, std::move(*start), on_cycle)
                   : run_cycles(problem, job_.grid, on_cycle);
    }
    return start ? resume_uniform(problem, std::move(*start), job_.adjoints, *job_.uniform, on_cycle)
                 : run_uniform(problem, job_.grid, job_.adjoints, *job_.uniform, on_cycle);
  }

  /// A cycle that did not converge is reported, but the one before stays as the solution, and to resume from.
  void record(const adapt::Cycle& cycle) {
    std::vector<adapt::Summary>& cycles = result_.run.cycles;
    cycles.resize(cycle.number);
    cycles.push_back(cycle.summary);
    const auto territory = writers_of(comm_, cycle);
    if (cycle.summary.converged || cycle.number == 0) {
      kept_.reset();
      kept_ = part_to_write(territory, cycle);
    }
    const bool single = job_.command == "solve";
    store_view(cycle);
    record_.cycles = cycles;
    record_.wide_overlap = job_.problem.assembly.wide_overlap;
    if (cycle.summary.converged) save_run(*territory, path_in(folder_, saved_name), record_, cycle);
    comm_.on_root([&] {
      write_figures(*folder_, result_);
      if (single) return;
      log_.line(fmt::format("cycle {:>2}: {:>9} cells, {} ({:.1f} s)", cycle.number,
                            report::grouped(cycle.summary.cells),
                            cycle.summary.converged ? report::answer(result_.run) : "not converged",
                            cycle.summary.seconds.total));
    });
  }

  void store_view(const adapt::Cycle& cycle, const std::vector<report::Layer>& more = {}) {
    const std::string label = job_.command == "study" || sweep_ != nullptr
                                  ? fmt::format("{}, cycle {}", job_.title, cycle.number)
                              : job_.command == "solve" ? job_.title
                                                        : fmt::format("Cycle {}", cycle.number);
    const std::string view = view_of(job_, cycle, label, more);
    comm_.on_root([&] { folder_->write(view_name(cycle.number), view); });
  }

  void conclude(const adapt::Outcome& outcome) {
    const adapt::Cycle& last = outcome.last;
    if (!last.solution.state.empty()) {
      const auto& cycles = result_.run.cycles;
      if (last.number >= cycles.size() || last.summary.forces.cd != cycles.back().forces.cd) record(last);
      if (last.summary.converged) {
        add_drag_split(job_, last, result_.run);
        add_loads(job_, last, result_.run);
        add_shape_gradients(job_, last, result_.run);
        if (const auto layers = gradient_layers(last.grid, result_.run); !layers.empty())
          store_view(last, layers);
      }
    }
    set_ending(result_.run, job_.problem, outcome);
    if (sweep_ != nullptr) sweep_->follow(job_.problem, job_.grid, result_.run.cycles.front(), outcome);
    const auto budget = job_.problem.adapt.max_cells;
    if (outcome.stop == adapt::Stop::max_cells && budget &&
        job_.settings.number("max_cells") != double(*budget)) {
      result_.run.warnings.push_back(
          fmt::format("The memory holds no more than {} cells.", report::grouped(*budget)));
    }
  }

  std::vector<std::string> stored_views() const {
    std::vector<std::string> views;
    for (int n = 0; n < result_.run.cycles.size(); ++n) {
      const std::string path = folder_->path(view_name(n));
      if (std::filesystem::exists(path)) views.push_back(io::read_bytes(path));
    }
    return views;
  }

  Job& job_;
  mesh::Comm comm_;
  Log& log_;
  adapt::Sweep* sweep_;
  report::Result result_;
  std::optional<adapt::Cycle> kept_;    // This rank's part of the solution to write.
  RunRecord record_;                    // With a fingerprint on rank zero only.
  std::optional<OutputFolder> folder_;  // On rank zero only.
};

}  // namespace

void set_ending(report::Run& run, const adapt::Problem& problem, const adapt::Outcome& outcome) {
  using adapt::Stop;
  constexpr std::array stops{"tolerance",         "cycles",        "max_cells",
                             "nothing_to_refine", "not_converged", "invalid_grid"};
  const bool broke = outcome.stop == Stop::not_converged || outcome.stop == Stop::invalid_grid;
  run.stop = stops.at(int(outcome.stop));
  run.status = outcome.success ? "done" : broke ? run.stop : "tolerance_not_reached";
  run.message = outcome.message;
  if (const auto damped = adapt::describe_damping(problem, run.cycles)) run.warnings.push_back(*damped);
  if (const std::string narrow = assembly::describe_narrow_fringes(outcome.last.grid, outcome.last.overset);
      !narrow.empty())
    run.warnings.push_back(narrow);
  std::ranges::move(adapt::describe_cautions(problem, run.cycles), std::back_inserter(run.warnings));
}

Finished execute(Job& job, Log& log, adapt::Sweep* sweep) { return Runner(job, log, sweep).run(); }

}  // namespace inlay::job
