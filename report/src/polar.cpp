#include <inlay/report/polar.hpp>

#include <fmt/format.h>

#include <inlay/report/tables.hpp>

#include "json_text.hpp"

namespace inlay::report {
namespace {

constexpr std::array coefficients{flow::Objective::lift, flow::Objective::drag, flow::Objective::moment};

std::optional<double> bar_of(const adapt::Summary& cycle, flow::Objective objective) {
  const adapt::Estimate* estimate = cycle.estimate_of(objective);
  return estimate != nullptr ? std::optional(estimate->error_bar) : std::nullopt;
}

double seconds_of(const Run& run) {
  double sum = 0;
  for (const adapt::Summary& cycle : run.cycles) sum += cycle.seconds.total;
  return sum;
}

}  // namespace

std::string polar_csv(const std::vector<PolarPoint>& points) {
  std::string text =
      "mach,alpha,cl,cd,cm,cl_error_bar,cd_error_bar,cm_error_bar,cd_pressure,cd_friction,cells,cycles,"
      "seconds,target_lift,status\n";
  for (const auto& [mach, alpha, target_lift, run] : points) {
    text += fmt::format("{},{},", mach, csv_number(alpha));
    if (const adapt::Summary* last = answering_cycle(run)) {
      for (const flow::Objective objective : coefficients)
        text += csv_number(last->forces.of(objective)) + ",";
      for (const flow::Objective objective : coefficients) text += csv_number(bar_of(*last, objective)) + ",";
      text += fmt::format("{},{},{},", last->forces.cd - last->forces.cd_friction, last->forces.cd_friction,
                          last->cells);
    } else {
      text += ",,,,,,,,,";
    }
    text += fmt::format("{},{:.3f},{},{}\n", run.cycles.size(), seconds_of(run), csv_number(target_lift),
                        run.status);
  }
  return text;
}

std::string polar_table(const std::vector<PolarPoint>& points) {
  std::string text = fmt::format("{:>7} {:>8}", "Mach", "alpha");
  for (const flow::Objective objective : coefficients)
    text += fmt::format(" {:>10} {:>7}", symbol_of(objective), "bar");
  text += fmt::format(" {:>10} {:>8}\n", "cells", "seconds");
  for (const auto& [mach, alpha, target_lift, run] : points) {
    text += fmt::format("{:7.4f} {:>8}", mach, alpha ? fmt::format("{:.3f}", *alpha) : "");
    const adapt::Summary* last = answering_cycle(run);
    for (const flow::Objective objective : coefficients) {
      const auto bar = last != nullptr ? bar_of(*last, objective) : std::nullopt;
      text += fmt::format(" {:>10} {:>7}",
                          last != nullptr ? fmt::format("{:.6f}", last->forces.of(objective)) : "",
                          bar ? fmt::format("{:.1e}", *bar) : "");
    }
    text += fmt::format(" {:>10} {:8.1f}{}\n", last != nullptr ? grouped(last->cells) : "", seconds_of(run),
                        run.status == "done" ? "" : fmt::format("  {}: {}", run.name, run.status));
  }
  return text;
}

std::string answer(const std::vector<PolarPoint>& points) {
  const auto done =
      std::ranges::count_if(points, [](const PolarPoint& point) { return point.run.status == "done"; });
  const std::string some = done < std::ssize(points) ? fmt::format("{} of ", done) : "";
  return fmt::format("A polar of {}{} point{}", some, points.size(), points.size() == 1 ? "" : "s");
}

}  // namespace inlay::report
