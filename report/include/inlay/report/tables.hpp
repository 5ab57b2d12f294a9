#pragma once

#include <string>

#include <inlay/report/result.hpp>

namespace inlay::report {

/// The cycle that gives the answer: the last, or the last that converged if the run broke off. May be null.
const adapt::Summary* answering_cycle(const Run& run);

/// "CD = 0.022641 ± 0.000043", with as many digits as the bar warrants.
std::string answer(const Run& run);

/// The same for the best value of a study.
std::string answer(const adapt::Comparison& comparison);

/// Tables for a terminal.
std::string cycle_table(const Run& run);
std::string drag_table(const Run& run);
std::string comparison_table(const FlowComparison& comparison);

/// One line for each solved grid.
std::string history_csv(const Result& result);

/// One line for each wall face. `points` are the faces' centres, as the user's files would have them.
std::string surface_csv(const mesh::Grid& grid, const std::vector<flow::WallSample>& wall,
                        const std::vector<mesh::Point>& points);

/// `text` as one CSV field that a spreadsheet shows, and never evaluates.
std::string csv_text(const std::string& text);

/// "12,345".
std::string grouped(std::int64_t count);

}  // namespace inlay::report
