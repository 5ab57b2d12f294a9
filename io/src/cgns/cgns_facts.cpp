#include "cgns/cgns_facts.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

namespace inlay::io {

using namespace mesh;

namespace {

/// Zones repeat what the first one says.
void tell(std::vector<std::string>& list, const CgnsNode& node, const std::string& text) {
  const std::string ending = ": " + text + ".";
  if (std::ranges::none_of(list, [&](const std::string& told) { return told.ends_with(ending); }))
    list.push_back(node.place() + ending);
}

bool any_nonzero(const CgnsNode& parent, const char* name) {
  const auto array = parent.child(name);
  return array && std::ranges::any_of(array->reals(), [](double value) { return value != 0; });
}

void read_reference(const CgnsNode& state, const Units& units, FileFacts& facts) {
  for (const CgnsNode& array : state.labelled("DataArray_t")) {
    if (array.shape() != std::vector{1}) continue;
    facts.reference.try_emplace(array.name(),
                                units.within(array).in_si(array.name(), converted_reals(array)[0]));
  }
}

void check_equations(const CgnsNode& equations, FileFacts& facts) {
  for (const CgnsNode& model : equations.children()) {
    const std::string& label = model.label();
    if (!label.ends_with("Model_t") || label == "TurbulenceModel_t") continue;
    const std::string type = model.text();
    const auto gamma = model.child("SpecificHeatRatio");
    if (gamma && gamma->shape() == std::vector{1} && std::abs(gamma->reals()[0] - 1.4) > 1e-3) {
      tell(facts.warnings, *gamma, fmt::format("is {:g}, and the gas is solved with 1.4", gamma->reals()[0]));
    }
    constexpr std::array ours{"Null",          "UserDefined",     "Ideal", "CaloricallyPerfect",
                              "SutherlandLaw", "ConstantPrandtl", "Frozen"};
    if (std::ranges::count(ours, type) == 0)
      tell(facts.warnings, model,
           fmt::format("asks for the model {}, and the gas is solved as ideal air", type));
  }
}

double mean_of(const CgnsNode& array, const std::vector<double>& values, FileFacts& facts) {
  if (values.empty()) array.refuse("holds no value");
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / double(values.size());
  if (!std::isfinite(mean)) array.refuse("is not a finite number");
  const auto [least, most] = std::ranges::minmax(values);
  if (most - least > 1e-6 * std::abs(mean))
    tell(facts.warnings, array,
         fmt::format("varies over the face, and the mean of {} is taken", array.name()));
  return mean;
}

/// Returns whether the condition uses that quantity, or it changes nothing.
bool take(const std::string& quantity, double value, bool dirichlet, FileBoundary& boundary) {
  BoundaryData& data = boundary.data;
  const BoundaryKind kind = boundary.kind.value_or(BoundaryKind::overset);
  if (is_wall(kind) && value == 0) return true;  // No heat flux, or no velocity.
  const auto set = [&](BoundaryKind of, const char* name, std::optional<double>& member) {
    if (dirichlet && kind == of && quantity == name) member = value;
    return dirichlet && kind == of && quantity == name;
  };
  if (kind == BoundaryKind::inflow && quantity.starts_with("VelocityUnitVector") && quantity.back() >= 'X' &&
      quantity.back() <= 'Z') {
    data.direction = data.direction.value_or(Point{});
    (*data.direction)[quantity.back() - 'X'] = value;
    return true;
  }
  return (kind == BoundaryKind::inflow && quantity == "EnthalpyStagnation" && data.total_temperature) ||
         set(BoundaryKind::outflow, "Pressure", data.pressure) ||
         set(BoundaryKind::inflow, "PressureStagnation", data.total_pressure) ||
         set(BoundaryKind::inflow, "TemperatureStagnation", data.total_temperature) ||
         set(BoundaryKind::wall, "Temperature", data.temperature);
}

FileNode word_node(std::string name, std::string label, const std::string& word) {
  return {std::move(name), std::move(label), "C1", {int(word.size())}, word};
}

}  // namespace

FileNodes read_facts(const CgnsNode& parent, const Units& units, FileFacts& facts) {
  FileNodes kept;
  for (const CgnsNode& node : parent.children()) {
    const std::string& label = node.label();
    if (label == "ReferenceState_t") {
      if (parent.label() == "CGNSBase_t" || parent.label() == "Zone_t")
        read_reference(node, units.within(node), facts);
    } else if (label == "FlowEquationSet_t") {
      check_equations(node, facts);
    } else if (label == "Axisymmetry_t") {
      tell(facts.unsupported, node, "the grid is axisymmetric, and axisymmetry is not supported");
    } else if (label == "Gravity_t") {
      if (any_nonzero(node, "GravityVector")) tell(facts.warnings, node, "gravity is left out");
    } else if (label == "RigidGridMotion_t") {
      tell(facts.warnings, node, "the grid's motion is left out, and it is solved at rest");
      continue;
    } else if (label == "ArbitraryGridMotion_t") {
      tell(facts.warnings, node, "the grid's deformation is left out, and it is solved at rest");
      continue;
    } else if (label == "BCProperty_t") {
      if (!node.labelled("WallFunction_t").empty())
        tell(facts.warnings, node, "wall functions are left out, so the wall cells must have y+ near 1");
      if (!node.labelled("Area_t").empty())
        tell(facts.warnings, node, "bleed and capture areas are left out");
    } else if (label != "DataClass_t" && label != "DimensionalUnits_t" && label != "RotatingCoordinates_t") {
      continue;
    }
    kept.push_back(node.copy());
  }
  return kept;
}

void read_boundary_data(const CgnsNode& condition, const Units& units, FileBoundary& boundary,
                        FileFacts& facts) {
  for (const CgnsNode& set : condition.children()) {
    if (set.label() != "BCDataSet_t" && set.label() != "FamilyBCDataSet_t") continue;
    FileNode kept = word_node(set.name(), "BCDataSet_t", set.shape().empty() ? "UserDefined" : set.text());
    for (const CgnsNode& group : set.labelled("BCData_t")) {
      FileNode& kept_group = kept.children.emplace_back(FileNode{group.name(), group.label()});
      for (const CgnsNode& array : group.labelled("DataArray_t")) {
        const Units own = units.within(set).within(group).within(array);
        const double mean = mean_of(array, converted_reals(array), facts),
                     value = own.in_si(array.name(), mean);
        kept_group.children.push_back({array.name(), array.label(), "R8", {1}, {}, {mean}, own.nodes()});
        if (!take(array.name(), value, group.name() != "NeumannData", boundary))
          tell(facts.warnings, array,
               fmt::format("a condition of type {} does not use {}", boundary.type, array.name()));
      }
    }
    boundary.kept.push_back(std::move(kept));
  }
  BoundaryData& data = boundary.data;
  if (data.direction) data.direction = normalized(*data.direction);
  for (const auto value : {data.pressure, data.total_pressure, data.total_temperature, data.temperature}) {
    if (value && *value <= 0)
      condition.refuse("gives a pressure or a temperature that is not above absolute zero");
  }
}

FileNodes data_sets_for(const BoundaryData& data, const std::string& type) {
  FileNode values{"DirichletData", "BCData_t"};
  const auto add = [&](const std::string& name, std::optional<double> value) {
    if (value) values.children.push_back({name, "DataArray_t", "R8", {1}, {}, {*value}});
  };
  add("Pressure", data.pressure);
  add("PressureStagnation", data.total_pressure);
  add("TemperatureStagnation", data.total_temperature);
  add("Temperature", data.temperature);
  for (int a = 0; a < 3 && data.direction; ++a)
    add(std::string("VelocityUnitVector") + "XYZ"[a], (*data.direction)[a]);
  if (values.children.empty()) return {};
  const std::string si =
      fmt::format("{:32}{:32}{:32}{:32}{:32}", "Kilogram", "Meter", "Second", "Kelvin", "Degree");
  values.children.push_back(word_node("DataClass", "DataClass_t", "Dimensional"));
  values.children.push_back({"DimensionalUnits", "DimensionalUnits_t", "C1", {32, 5}, si});
  FileNode set = word_node("Data", "BCDataSet_t", type);
  set.children = {values};
  return {set};
}

FileNodes read_connection_properties(const CgnsNode& connection, FileFacts& facts) {
  FileNodes kept;
  for (const CgnsNode& node : connection.labelled("GridConnectivityProperty_t")) {
    if (!node.labelled("AverageInterface_t").empty())
      tell(facts.unsupported, node,
           "the connection averages the flow, as a mixing plane does, which is not supported");
    kept.push_back(node.copy());
  }
  return kept;
}

}  // namespace inlay::io
