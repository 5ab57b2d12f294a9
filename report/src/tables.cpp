#include <inlay/report/tables.hpp>

#include <fmt/format.h>

#include <cmath>

#include "json_text.hpp"

namespace inlay::report {
namespace {

constexpr double counts = 1e4;

std::string with_bar(flow::Objective objective, double value, double bar) {
  const int decimals =
      bar > 0 && std::isfinite(bar) ? std::clamp(1 - int(std::floor(std::log10(bar))), 4, 12) : 7;
  return fmt::format("{} = {:.{}f} ± {:.{}f}", symbol_of(objective), value, decimals, bar, decimals);
}

std::string history_line(const Run& run, int number, bool rotates) {
  const adapt::Summary& cycle = run.cycles[number];
  const adapt::Estimate* estimate = cycle.estimate_of(run.objective);
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}{}\n", number,
                     cycle.cells, cycle.stored_cells, cycle.patches, cycle.levels, cycle.orphans,
                     cycle.forces.cl, cycle.forces.cd, cycle.forces.cm, cycle.forces.cd_friction,
                     cycle.cd_oswatitsch,
                     estimate ? fmt::format("{},{}", estimate->corrected, estimate->error_bar) : ",",
                     cycle.residual_drop, cycle.mass_imbalance, int(cycle.converged), cycle.seconds.flow,
                     cycle.seconds.adjoint, cycle.seconds.assembly, cycle.seconds.total,
                     csv_number(cycle.shape_error), csv_number(cycle.farfield_error), cycle.alpha,
                     rotates ? fmt::format(",{},{}", cycle.forces.ct, cycle.forces.cq) : "");
}

std::string force_headings(const Run& run) {
  return fmt::format("{:>10} {:>10} {:>10}", "CL", "CD", "CM") +
         (run.rotates ? fmt::format(" {:>10} {:>10}", "CT", "CQ") : "");
}

std::string force_columns(const Run& run, const flow::Forces& forces) {
  return fmt::format("{:10.6f} {:10.7f} {:10.6f}", forces.cl, forces.cd, forces.cm) +
         (run.rotates ? fmt::format(" {:10.7f} {:10.7f}", forces.ct, forces.cq) : "");
}

std::string wall_table(const Run& run, const std::vector<flow::WallForces>& walls) {
  constexpr std::size_t most_listed = 12;
  std::string text = fmt::format("\n{:<31} {}\n", "wall", force_headings(run));
  for (std::size_t n = 0; n < std::min(walls.size(), most_listed); ++n) {
    const auto& [name, forces] = walls[n];
    text += fmt::format("{:<31} {}\n", name, force_columns(run, forces));
  }
  if (walls.size() > most_listed)
    text += fmt::format("and {} more in result.json\n", walls.size() - most_listed);
  return text;
}

}  // namespace

std::string grouped(std::int64_t count) {
  std::string digits = std::to_string(count);
  for (int at = int(digits.size()) - 3; at > int(count < 0); at -= 3) digits.insert(at, ",");
  return digits;
}

std::string csv_text(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool formula =
      first != std::string::npos && (first > 0 || std::string_view("=+-@").find(text[0]) < 4);
  std::string field = formula ? "\"'" : "\"";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

const adapt::Summary* answering_cycle(const Run& run) {
  for (auto cycle = run.cycles.rbegin(); cycle != run.cycles.rend(); ++cycle) {
    if (cycle->converged || run.status == "done") return &*cycle;
  }
  return nullptr;
}

std::string answer(const Run& run) {
  if (answering_cycle(run) == nullptr) return "No converged solution";
  const adapt::Summary& last = *answering_cycle(run);
  std::string text;
  for (const adapt::Estimate& estimate : last.estimates) {
    text += text.empty() ? "" : ", ";
    text += with_bar(estimate.objective, last.forces.of(estimate.objective), estimate.error_bar);
  }
  if (text.empty()) {
    const flow::Forces& forces = last.forces;
    text = fmt::format("CL = {:.6f}, CD = {:.7f}, CM = {:.6f}", forces.cl, forces.cd, forces.cm);
    if (run.rotates) text += fmt::format(", CT = {:.7f}, CQ = {:.7f}", forces.ct, forces.cq);
  }
  return run.finds_alpha ? fmt::format("{} at {:.4f} degrees", text, last.alpha) : text;
}

std::string answer(const adapt::Comparison& comparison) {
  if (comparison.uncertainty == 0)
    return fmt::format("{} = {}", symbol_of(comparison.objective), comparison.reference);
  return with_bar(comparison.objective, comparison.reference, comparison.uncertainty);
}

std::string cycle_table(const Run& run) {
  const bool estimated =
      std::ranges::any_of(run.cycles, [&](const auto& cycle) { return cycle.estimate_of(run.objective); });
  std::string text =
      fmt::format("{:>5} {:>10} {:>7} {:>6} {}", "cycle", "cells", "patches", "levels", force_headings(run));
  if (!run.rotates) text += " Oswatitsch";
  if (estimated) text += fmt::format(" {:>10} {:>9}", "corrected", "error bar");
  text += "  seconds\n";
  int number = 0;
  for (const adapt::Summary& cycle : run.cycles) {
    text += fmt::format("{:5} {:>10} {:7} {:6} {}", number++, grouped(cycle.cells), cycle.patches,
                        cycle.levels, force_columns(run, cycle.forces));
    if (!run.rotates) text += fmt::format(" {:10.7f}", cycle.cd_oswatitsch);
    if (const adapt::Estimate* estimate = cycle.estimate_of(run.objective)) {
      text += fmt::format(" {:10.7f} {:9.2e}", estimate->corrected, estimate->error_bar);
    } else if (estimated) {
      text.append(21, ' ');
    }
    text += fmt::format(" {:8.2f}{}\n", cycle.seconds.total, cycle.converged ? "" : "  not converged");
  }
  const adapt::Summary* last = answering_cycle(run);
  if (last != nullptr && last->walls.size() > 1) text += wall_table(run, last->walls);
  if (last != nullptr && (last->shape_error || last->farfield_error)) {
    const auto size = [](double error) { return error > 0 ? fmt::format("about {:.1e}", error) : "none"; };
    text += fmt::format("Error in {} that the bar leaves out: {} from the wall's fit, {}.\n",
                        symbol_of(run.objective), size(last->shape_error.value_or(0)),
                        last->farfield_error ? size(*last->farfield_error) + " from the far field"
                                             : "and that of the far field, which is not estimated");
  }
  return text;
}

std::string drag_table(const Run& run) {
  constexpr std::size_t most_interfaces = 8;
  const adapt::Summary& last = run.cycles.back();
  std::string text = "Drag, in counts (1e-4)\n";
  const auto line = [&](const std::string& name, double cd) {
    text += fmt::format("  {:<40} {:10.3f}\n", name, counts * cd);
  };
  line("pressure", last.forces.cd - last.forces.cd_friction);
  if (last.forces.cd_friction != 0) line("friction", last.forces.cd_friction);
  if (run.rotates) return text;
  line("far-field momentum", last.cd_momentum);
  line("Oswatitsch", last.cd_oswatitsch);
  if (!run.split) return text;
  text += "Far-field drag, by cause\n";
  if (run.split->induced != 0) line("induced", run.split->induced);
  line("wave", run.split->shocks);
  if (run.split->viscous != 0) line("viscous", run.split->viscous);
  line("spurious", run.split->spurious());
  line("sum", run.split->induced + run.split->total - run.split->vortex_decay);
  text += "Entropy drag, by where it is made\n";
  line("shocks", run.split->shocks);
  line("smooth regions", run.split->smooth);
  auto interfaces = run.split->interfaces;
  std::ranges::stable_sort(interfaces, {}, [](const auto& part) { return -std::abs(part.cd); });
  double rest = 0;
  for (std::size_t n = 0; n < interfaces.size(); ++n) {
    if (n < most_interfaces) {
      line(fmt::format("interface of {:?}", interfaces[n].block), interfaces[n].cd);
    } else {
      rest += interfaces[n].cd;
    }
  }
  if (interfaces.size() > most_interfaces) {
    line(fmt::format("{} other interfaces", interfaces.size() - most_interfaces), rest);
  }
  line("total", run.split->total);
  if (run.split->vortex_decay != 0) line("  of which the vortices' decay", run.split->vortex_decay);
  return text;
}

std::string comparison_table(const FlowComparison& flow_comparison) {
  const auto& [flow, comparison] = flow_comparison;
  std::string text = fmt::format("{}{}, from \"{}\"\n", flow.empty() ? "" : flow + ": ", answer(comparison),
                                 comparison.reference_from);
  if (const auto& limit = comparison.extrapolation) {
    text += fmt::format(
        "  Uniform refinement extrapolates to {:.7f}, {}.\n", limit->value,
        limit->order ? fmt::format("with observed order {:.2f}", *limit->order) : "assuming order 2");
  }
  text += fmt::format("  {:<36} {:>10}   {}\n", "run", "last error",
                      "as accurate as the finest uniform grid from");
  for (const adapt::Cost& cost : comparison.costs) {
    text +=
        fmt::format("  {:<36} {:10.2e}   {}\n", cost.name, cost.error,
                    cost.cells ? fmt::format("{} cells, {:.1f} s", grouped(*cost.cells), cost.seconds) : "-");
  }
  if (!comparison.decisive && comparison.extrapolation) {
    text += "  The best value is too uncertain to rank the runs. Add cycles, or give a reference.\n";
  }
  return text;
}

std::string history_csv(const Result& result) {
  std::string text = result.command == "study" || result.command == "polar" ? "run," : "";
  text +=
      "cycle,cells,stored_cells,patches,levels,orphans,cl,cd,cm,cd_friction,cd_oswatitsch,corrected,"
      "error_bar,residual_drop,mass_imbalance,converged,flow_seconds,adjoint_seconds,assembly_seconds,"
      "total_seconds,shape_error,farfield_error,alpha";
  const bool rotates = result.run.rotates || std::ranges::any_of(result.runs, &Run::rotates);
  text += rotates ? ",ct,cq\n" : "\n";
  for (int n = 0; n < result.run.cycles.size(); ++n) text += history_line(result.run, n, rotates);
  const auto add = [&](const Run& run) {
    for (int n = 0; n < run.cycles.size(); ++n)
      text += csv_text(run.name) + "," + history_line(run, n, rotates);
  };
  for (const Run& run : result.runs) add(run);
  for (const PolarPoint& point : result.points) add(point.run);
  return text;
}

std::string surface_csv(const mesh::Grid& grid, const std::vector<flow::WallSample>& wall,
                        const std::vector<mesh::Point>& points) {
  std::string text = "x,y,z,cp,cf,y_plus,block\n";
  for (std::size_t n = 0; n < wall.size(); ++n) {
    text += fmt::format("{:.12g},{:.12g},{:.12g},{:.10g},{:.10g},{:.6g},{}\n", points[n].x, points[n].y,
                        points[n].z, wall[n].cp, wall[n].cf, wall[n].y_plus,
                        csv_text(grid.blocks[wall[n].cell.block].name));
  }
  return text;
}

}  // namespace inlay::report
