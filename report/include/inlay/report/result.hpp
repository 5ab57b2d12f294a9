#pragma once

#include <string>
#include <vector>

#include <inlay/adapt/shape_gradient.hpp>
#include <inlay/adapt/study.hpp>
#include <inlay/flow/diagnostics.hpp>
#include <inlay/report/loads.hpp>

namespace inlay::report {

/// The grids that one case went through, and how it ended.
struct Run {
  std::string name, flow, folder;  ///< In a study or a polar.
  /// "done", "unfinished", "not_converged", "invalid_grid", "tolerance_not_reached" or "failed".
  std::string status = "unfinished";
  std::string stop;     ///< What ended the cycles: "tolerance", "cycles", "max_cells" and so on.
  std::string message;  ///< Says why, in a sentence.
  flow::Objective objective = flow::Objective::drag;
  std::vector<adapt::Summary> cycles;
  std::optional<flow::DragSplit> split;  ///< Of the last grid.
  std::vector<std::string> warnings;
  Loads loads;
  bool finds_alpha = false;                    ///< Whether it has a target lift.
  std::optional<adapt::ShapeGradients> shape;  ///< Of the last grid.
  bool rotates = false;                        ///< Whether its cycles have thrust and torque.
};

struct FlowComparison {
  std::string flow;
  adapt::Comparison comparison;
};

struct PolarPoint {
  double mach = 0;
  std::optional<double> alpha;  ///< None if no incidence gave the target lift.
  std::optional<double> target_lift;
  Run run;
};

/// All that a command found. A study has `runs` and `comparisons`, and a polar `points`. Both have only the
/// ending of `run`.
struct Result {
  std::string command, version, title;
  std::string settings = "{}";  ///< As JSON.
  Run run;
  std::vector<Run> runs;
  std::vector<FlowComparison> comparisons;
  std::vector<PolarPoint> points;
};

/// The text of `result.json`.
std::string result_json(const Result& result);

/// `text` as a JSON string, with any invalid UTF-8 replaced.
std::string json_string(const std::string& text);

constexpr const char* name_of(flow::Objective objective) {
  return std::array{"drag", "lift", "moment", "thrust", "torque"}[int(objective)];
}

constexpr const char* symbol_of(flow::Objective objective) {
  return std::array{"CD", "CL", "CM", "CT", "CQ"}[int(objective)];
}

}  // namespace inlay::report
