#pragma once

#include <inlay/job/job.hpp>
#include <inlay/job/output_folder.hpp>
#include <inlay/report/result.hpp>
#include <inlay/report/view.hpp>

namespace inlay::job {

/// The job's result before any grid is solved.
report::Result empty_result(const Job& job);

/// Who writes which part of a cycle: its own territory, or an even one if every rank holds all of it.
std::shared_ptr<const mesh::Territory> territory_of(const mesh::Comm& comm, const adapt::Cycle& cycle);

/// A solved grid as the report shows it. Collective; only rank zero gets it.
std::string view_of(const Job& job, const adapt::Cycle& cycle, const std::string& label,
                    const std::vector<report::Layer>& more = {});

/// Splits the cycle's entropy drag, and warns of interfaces that destroy entropy. Collective.
void add_drag_split(const Job& job, const adapt::Cycle& cycle, report::Run& run);

/// Sets aside earlier results, and says where they went.
void make_room(OutputFolder& folder, Log& log);

/// Writes result.json and history.csv.
void write_figures(const OutputFolder& folder, const report::Result& result);

/// Writes the whole output folder, with result.json last. `last` is null if no grid was solved. If a file
/// cannot be written, that becomes the result's status. Collective; only rank zero needs the `folder` and the
/// `views`.
void write_results(const std::optional<OutputFolder>& folder, const Job& job, const adapt::Cycle* last,
                   const std::vector<std::string>& views, report::Result& result);

}  // namespace inlay::job
