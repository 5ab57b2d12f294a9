#include "problem/boundary_values.hpp"

#include <fmt/format.h>

#include <inlay/io/file_form.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

using mesh::BoundaryData;
using mesh::BoundaryKind;
using Value = std::optional<double> BoundaryData::*;

/// No gas is this cold, so a file's temperature below it is a ratio.
constexpr double coldest = 20;

template <class Visit>
int for_boundaries(mesh::Grid& grid, BoundaryKind kind, const Visit& visit) {
  int count = 0;
  for (mesh::Block& block : grid.blocks) {
    for (mesh::Boundary& boundary : block.boundaries) {
      if (boundary.kind == kind) visit(boundary), ++count;
    }
  }
  return count;
}

/// The largest value on the boundaries of that kind.
std::optional<double> largest(mesh::Grid& grid, BoundaryKind kind, Value value) {
  std::optional<double> found;
  for_boundaries(grid, kind,
                 [&](const mesh::Boundary& boundary) { found = std::max(found, boundary.data.*value); });
  return found;
}

void apply_keys(Job& job) {
  const Case& settings = job.settings;
  const auto apply = [&](const std::string& key, BoundaryKind kind, const auto& set) {
    if (!settings.has(key)) return;
    const auto replace = [&](mesh::Boundary& boundary) { set(boundary.data), boundary.kept.clear(); };
    if (for_boundaries(job.grid, kind, replace) == 0)
      settings.refuse(
          key, fmt::format("needs a boundary of the kind {}, and the grid has none.", io::name_of(kind)));
  };
  const auto apply_number = [&](const std::string& key, BoundaryKind kind, Value value) {
    apply(key, kind, [&](BoundaryData& data) { data.*value = settings.number(key); });
  };
  apply_number("back_pressure", BoundaryKind::outflow, &BoundaryData::pressure);
  apply_number("total_pressure", BoundaryKind::inflow, &BoundaryData::total_pressure);
  apply_number("total_temperature", BoundaryKind::inflow, &BoundaryData::total_temperature);
  apply_number("wall_temperature", BoundaryKind::wall, &BoundaryData::temperature);
  apply("inflow_direction", BoundaryKind::inflow, [&](BoundaryData& data) {
    const std::vector<double> along = settings.numbers("inflow_direction");
    data.direction = normalized(io::from_file_frame(job.grid, {along[0], along[1], along[2]}));
    if (norm(*data.direction) == 0) settings.refuse("inflow_direction", "cannot be zero.");
  });
}

std::optional<double> reference(const Job& job, const std::string& name) {
  const auto& values = job.grid.form.facts.reference;
  return values.contains(name) && values.at(name) > 0 ? std::optional(values.at(name)) : std::nullopt;
}

void scale_temperature_ratios(Job& job) {
  const double unit = reference(job, "Temperature").value_or(coldest);
  const auto scale = [&](mesh::Boundary& boundary) {
    for (const Value value : {&BoundaryData::temperature, &BoundaryData::total_temperature}) {
      std::optional<double>& temperature = boundary.data.*value;
      if (boundary.kept.empty() || temperature.value_or(coldest) >= coldest) continue;
      *temperature *= *job.settings.number("temperature") / (unit < coldest ? unit : 1);
    }
  };
  for (const BoundaryKind kind : {BoundaryKind::wall, BoundaryKind::inflow})
    for_boundaries(job.grid, kind, scale);
}

}  // namespace

void settle_boundary_values(Job& job, Log& log) {
  Case& settings = job.settings;
  scale_temperature_ratios(job);
  apply_keys(job);
  const auto back = largest(job.grid, BoundaryKind::outflow, &BoundaryData::pressure);
  const auto total = largest(job.grid, BoundaryKind::inflow, &BoundaryData::total_pressure);
  const auto total_temperature = largest(job.grid, BoundaryKind::inflow, &BoundaryData::total_temperature);
  const bool duct = for_boundaries(job.grid, BoundaryKind::farfield, [](const auto&) {}) == 0;
  const auto take = [&](const std::string& key, double value, const char* source) {
    if (settings.has(key)) return;
    settings.resolve(key, fmt::format("{:.10g}", value));
    log.line(fmt::format("The free stream's {} is {:.6g}, from {}.", key, value, source));
  };
  if (duct && back && total) {
    if (*total <= *back) {
      throw InputError(
          fmt::format("{}: the back pressure, {:g}, is not below the inflow's total pressure, {:g}.",
                      job.grid.source, *back, *total));
    }
    // A duct starts from subsonic flow, whatever it reaches.
    take("mach", std::min(std::sqrt(5 * (std::pow(*total / *back, 2.0 / 7) - 1)), 0.8), "the pressure ratio");
  }
  const double stagnation = 1 + (flow::gamma - 1) / 2 * std::pow(*settings.number("mach"), 2);
  const double stated_temperature = reference(job, "Temperature").value_or(0);
  if (duct && total_temperature) take("temperature", *total_temperature / stagnation, "the inflow");
  if (stated_temperature >= coldest &&
      (total_temperature || largest(job.grid, BoundaryKind::wall, &BoundaryData::temperature)))
    take("temperature", stated_temperature, "the file's reference state");
  if ((!back && !total) || settings.has("pressure")) return;
  if (const auto stated = reference(job, "Pressure"); stated && !(duct && back && total))
    return take("pressure", *stated, "the file's reference state");
  take("pressure", back ? *back : *total / std::pow(stagnation, 3.5), back ? "the outflow" : "the inflow");
  if (duct) return;
  job.warnings.push_back(
      fmt::format("Nothing states the far field's pressure, so it is taken as {:.6g} from the {}. Give "
                  "--pressure if it is another.",
                  *settings.number("pressure"), back ? "outflow" : "inflow"));
}

}  // namespace inlay::job
