#include <nlohmann/json.hpp>

#include <inlay/report/result.hpp>

namespace inlay::report {
namespace {

using Json = nlohmann::ordered_json;

std::string dump(const Json& value) { return value.dump(2, ' ', false, Json::error_handler_t::replace); }

Json estimate_json(const adapt::Estimate& estimate) {
  return {{"corrected", estimate.corrected}, {"error_bar", estimate.error_bar}};
}

Json cycle_json(const adapt::Summary& cycle, const Run& run) {
  Json entry{{"cells", cycle.cells},
             {"stored_cells", cycle.stored_cells},
             {"patches", cycle.patches},
             {"levels", cycle.levels},
             {"orphans", cycle.orphans},
             {"cl", cycle.forces.cl},
             {"cd", cycle.forces.cd},
             {"cm", cycle.forces.cm},
             {"cd_pressure", cycle.forces.cd - cycle.forces.cd_friction},
             {"cd_friction", cycle.forces.cd_friction},
             {"cd_oswatitsch", cycle.cd_oswatitsch},
             {"cd_momentum", cycle.cd_momentum},
             {"residual_drop", cycle.residual_drop},
             {"mass_imbalance", cycle.mass_imbalance},
             {"converged", cycle.converged},
             {"damping", cycle.damping},
             {"newton_steps", cycle.newton_steps},
             {"linear_iterations", cycle.linear_iterations},
             {"adjoint_iterations", cycle.adjoint_iterations}};
  entry["alpha"] = cycle.alpha;
  entry["cy"] = cycle.forces.cy;
  entry["walls"] = Json::array();
  const auto add_rotor = [&](const flow::Forces& forces, Json& to) {
    if (run.rotates) to.update({{"ct", forces.ct}, {"cq", forces.cq}});
  };
  add_rotor(cycle.forces, entry);
  for (const auto& [name, forces] : cycle.walls) {
    entry["walls"].push_back(
        {{"name", name}, {"cl", forces.cl}, {"cd", forces.cd}, {"cm", forces.cm}, {"cy", forces.cy}});
    add_rotor(forces, entry["walls"].back());
  }
  if (cycle.dcd_dalpha) entry["dcd_dalpha"] = *cycle.dcd_dalpha;
  if (cycle.dcl_dalpha) entry["dcl_dalpha"] = *cycle.dcl_dalpha;
  if (cycle.dcm_dalpha) entry["dcm_dalpha"] = *cycle.dcm_dalpha;
  for (const adapt::Estimate& estimate : cycle.estimates) {
    if (estimate.objective == run.objective) entry.update(estimate_json(estimate));
    entry["estimates"][name_of(estimate.objective)] = estimate_json(estimate);
  }
  for (const adapt::Estimate& estimate : cycle.watched)
    entry["estimates"][name_of(estimate.objective)] = estimate_json(estimate);
  if (cycle.shape_error) entry["shape_error"] = *cycle.shape_error;
  if (cycle.farfield_error) entry["farfield_error"] = *cycle.farfield_error;
  const adapt::Seconds& seconds = cycle.seconds;
  entry["seconds"] = {{"flow", seconds.flow},         {"adjoint", seconds.adjoint},
                      {"estimate", seconds.estimate}, {"refinement", seconds.refinement},
                      {"assembly", seconds.assembly}, {"total", seconds.total}};
  return entry;
}

Json split_json(const flow::DragSplit& split) {
  Json interfaces = Json::array();
  for (const flow::InterfaceDrag& part : split.interfaces) {
    interfaces.push_back({{"block", part.block}, {"cd", part.cd}});
  }
  return {{"total", split.total},     {"shocks", split.shocks},       {"smooth", split.smooth},
          {"viscous", split.viscous}, {"interfaces", interfaces},     {"induced", split.induced},
          {"wave", split.shocks},     {"spurious", split.spurious()}, {"vortex_decay", split.vortex_decay}};
}

Json ending_json(const Run& run) {
  Json entry{{"status", run.status}, {"message", run.message}, {"warnings", run.warnings}};
  if (!run.stop.empty()) entry["stop"] = run.stop;
  return entry;
}

Json run_json(const Run& run) {
  Json entry = ending_json(run);
  entry["objective"] = name_of(run.objective);
  entry["cycles"] = Json::array();
  for (const adapt::Summary& cycle : run.cycles) entry["cycles"].push_back(cycle_json(cycle, run));
  if (run.split) entry["drag_split"] = split_json(*run.split);
  if (run.shape)
    entry["shape_gradient"] = {{"nodes", run.shape->nodes.size()}, {"seconds", run.shape->seconds}};
  return entry;
}

Json point_json(const PolarPoint& point) {
  Json entry{{"mach", point.mach},
             {"alpha", point.alpha ? Json(*point.alpha) : Json()},
             {"name", point.run.name},
             {"folder", point.run.folder}};
  if (point.target_lift) entry["target_lift"] = *point.target_lift;
  entry.update(run_json(point.run));
  return entry;
}

Json comparison_json(const std::string& flow, const adapt::Comparison& comparison) {
  Json entry{{"flow", flow},
             {"objective", name_of(comparison.objective)},
             {"reference", comparison.reference},
             {"uncertainty", comparison.uncertainty},
             {"reference_from", comparison.reference_from},
             {"decisive", comparison.decisive},
             {"costs", Json::array()}};
  if (const auto& limit = comparison.extrapolation) {
    entry["extrapolated"] = limit->value;
    entry["observed_order"] = limit->order ? Json(*limit->order) : Json();
  }
  for (const adapt::Cost& cost : comparison.costs) {
    entry["costs"].push_back({{"name", cost.name},
                              {"error", cost.error},
                              {"cells", cost.cells ? Json(*cost.cells) : Json()},
                              {"seconds", cost.cells ? Json(cost.seconds) : Json()}});
  }
  return entry;
}

}  // namespace

std::string result_json(const Result& result) {
  Json root{{"format", 1},
            {"version", result.version},
            {"command", result.command},
            {"settings", Json::parse(result.settings)}};
  if (result.command == "polar") {
    root.update(ending_json(result.run));
    root["points"] = Json::array();
    for (const PolarPoint& point : result.points) root["points"].push_back(point_json(point));
    return dump(root) + "\n";
  }
  if (result.command != "study") {
    root.update(run_json(result.run));
    return dump(root) + "\n";
  }
  root.update(ending_json(result.run));
  root["runs"] = Json::array();
  root["comparisons"] = Json::array();
  for (const Run& run : result.runs) {
    Json entry{{"name", run.name}, {"flow", run.flow}, {"folder", run.folder}};
    entry.update(run_json(run));
    root["runs"].push_back(entry);
  }
  for (const auto& [flow, comparison] : result.comparisons) {
    root["comparisons"].push_back(comparison_json(flow, comparison));
  }
  return dump(root) + "\n";
}

std::string json_string(const std::string& text) { return dump(text); }

}  // namespace inlay::report
