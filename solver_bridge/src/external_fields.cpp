#include <inlay/solver_bridge/external_fields.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include <inlay/flow/gas.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::solver_bridge {
namespace {

using Names = std::vector<std::string>;

Names for_equations(Names names, int dim, int equations) {
  if (dim == 2) names.erase(names.begin() + 3);
  names.resize(equations);
  return names;
}

Names flow_names(int dim, int equations, bool conservative) {
  const std::string vector = conservative ? "Momentum" : "Velocity";
  return for_equations({"Density", vector + "X", vector + "Y", vector + "Z",
                        conservative ? "EnergyStagnationDensity" : "Pressure", "TurbulentSANuTilde"},
                       dim, equations);
}

Names adjoint_names(int dim, int equations, flow::Objective objective) {
  Names names =
      for_equations({"Mass", "MomentumX", "MomentumY", "MomentumZ", "Energy", "Turbulence"}, dim, equations);
  std::string prefix = name_of(objective) + "Adjoint";
  prefix[0] = char(std::toupper(prefix[0]));
  for (std::string& name : names) name.insert(0, prefix);
  return names;
}

template <class Visit>
void for_each_cell(const mesh::Grid& grid, Visit visit) {
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Index at : grid.blocks[b].cells) visit(mesh::CellRef{b, at});
  }
}

/// The median of one component over the cells at the far field and the inflow, or else over all cells.
double outer_value(const mesh::Grid& grid, const mesh::Field& field, int component) {
  std::vector<double> values;
  const auto add = [&](const mesh::CellRef& cell) {
    if (std::isfinite(field.values(cell)[component])) values.push_back(field.values(cell)[component]);
  };
  for (int b = 0; b < grid.blocks.size(); ++b) {
    for (const mesh::Boundary& boundary : grid.blocks[b].boundaries) {
      if (boundary.kind != mesh::BoundaryKind::farfield && boundary.kind != mesh::BoundaryKind::inflow)
        continue;
      for (const mesh::Index at : boundary.cells) add({b, at});
    }
  }
  if (values.empty()) for_each_cell(grid, add);
  std::ranges::sort(values);
  return values.empty() ? 0 : values[values.size() / 2];
}

/// The kinematic viscosity that our turbulence variable counts in, with speeds over sqrt(p / rho).
double kinematic_unit(const flow::Settings& settings) {
  return flow::reference_speed(settings) / settings.reynolds / flow::turbulence_scale;
}

}  // namespace

Conventions adflow_conventions() {
  return {.adjoint_fields = {"Density", "VelocityX", "VelocityY", "VelocityZ", "EnergyStagnationDensity",
                             "TurbulentSANuTilde"},
          .density = 1,
          .pressure = 1,
          .adjoint_per_volume = true,
          .turbulence_residual_scale = 1e4,
          .grid_options = {.adflow = true}};
}

std::string name_of(flow::Objective objective) {
  return std::array{"drag", "lift", "moment", "thrust", "torque"}[int(objective)];
}

std::vector<mesh::NamedField> named_fields(int dim, const flow::Settings& settings,
                                           const flow::Solution& solution) {
  const int equations = solution.state.components;
  std::vector<mesh::NamedField> fields{{"Flow", flow_names(dim, equations, false), solution.state}};
  if (equations > dim + 2) {
    for (std::vector<double>& block : fields[0].field.blocks) {
      for (std::size_t n = dim + 2; n < block.size(); n += equations) block[n] *= kinematic_unit(settings);
    }
  }
  for (const flow::Adjoint& adjoint : solution.adjoints) {
    const Names names = adjoint_names(dim, equations, adjoint.objective);
    fields.push_back({names[0].substr(0, names[0].rfind("Mass")), names, adjoint.psi});
  }
  return fields;
}

FieldReader::FieldReader(const io::SolutionFile& flow_file, const mesh::Grid& grid,
                         const flow::Settings& settings, Conventions conventions, const io::Notify& note)
    : file_(flow_file),
      grid_(grid),
      equations_(flow::equation_count(settings.model, grid.dim)),
      mach_(reference_mach(settings)),
      conventions_(std::move(conventions)),
      status_(flow_file.status(grid)) {
  if (conventions_.flow_fields.empty()) {
    conventions_.conservative =
        conventions_.conservative || (!file_.has("VelocityX") && file_.has("MomentumX"));
    conventions_.flow_fields = flow_names(grid.dim, equations_, conventions_.conservative);
  }
  primitive_ = read(file_, conventions_.flow_fields, "flow_fields");
  if (conventions_.conservative) {
    for_each_cell(grid, [&](const mesh::CellRef& cell) {
      double* w = primitive_.values(cell);
      for (int a = 1; a <= grid.dim; ++a) {
        w[a] /= w[0];
        w[flow::pressure_index(grid.dim)] -= 0.5 * w[0] * w[a] * w[a];
      }
      w[flow::pressure_index(grid.dim)] *= flow::gamma - 1;
    });
  }
  find_scales(note);
  if (settings.model == flow::Model::spalart_allmaras) find_turbulence_unit(settings, note);
}

void FieldReader::find_turbulence_unit(const flow::Settings& settings, const io::Notify& note) {
  if (file_.format() == 1 && !file_.text().empty()) return;  // That format holds our own variable.
  turbulence_unit_ = *conventions_.velocity * kinematic_unit(settings);
  if (!file_.text().empty()) return;
  const double outer = outer_value(grid_, primitive_, grid_.dim + 2),
               chi = outer / turbulence_unit_ / flow::turbulence_scale;
  if (chi < 1000) return;
  turbulence_unit_ = outer / flow::free_stream(settings, grid_.dim)[grid_.dim + 2];
  if (!note) return;
  note(
      fmt::format("{}: far from the body, {} is {:.2g} times the viscosity, so it is in another unit. It is "
                  "scaled to 3 times there.",
                  file_.grid().source, conventions_.flow_fields.back(), chi));
}

mesh::Field FieldReader::read(const io::SolutionFile& file, Names names, const std::string& key) const {
  if (grid_.dim == 2 && names.size() >= 5 && names[3].ends_with('Z')) names.erase(names.begin() + 3);
  const std::string& path = file.grid().source;
  if (names.size() < equations_) {
    throw InputError(fmt::format("{}: {} names {} fields, and this flow has {} equations.", path, key,
                                 names.size(), equations_));
  }
  names.resize(equations_);
  for (const std::string& name : names) {
    if (file.has(name)) continue;
    if (file.components().empty()) throw InputError(path + ": the file holds a grid, but no solution.");
    throw InputError(fmt::format(
        "{}: there is no field \"{}\". The file has {}. Name its fields in {}, or choose a preset.", path,
        name, fmt::join(file.components(), ", "), key));
  }
  return file.field(names, grid_);
}

void FieldReader::find_scales(const io::Notify& note) {
  const double density = outer_value(grid_, primitive_, 0),
               pressure = outer_value(grid_, primitive_, grid_.dim + 1);
  const double rho = file_.conversion("Density"),
               p = file_.conversion(conventions_.conservative ? "EnergyStagnationDensity" : "Pressure");
  const std::array<std::array<double, 2>, 4> usual{
      {{rho, p},
       {rho, p / flow::gamma},
       {rho, p / (flow::gamma * mach_ * mach_)},
       {file_.reference("Density").value_or(1), file_.reference("Pressure").value_or(1)}}};
  const bool given = conventions_.density && conventions_.pressure;
  double least = HUGE_VAL;
  std::array<double, 2> best{};
  for (std::array scales : usual) {
    scales = {conventions_.density.value_or(scales[0]), conventions_.pressure.value_or(scales[1])};
    const double miss = std::abs(std::log(density / scales[0])) + std::abs(std::log(pressure / scales[1]));
    if (!(miss < least)) continue;
    least = miss;
    best = scales;
  }
  if (!(least < (given ? 1 : 0.1))) {
    throw InputError(
        fmt::format("{}: density and pressure far from the body are {:.6g} and {:.6g}, which fit no {} "
                    "scaling. Give the free stream's as density_scale and pressure_scale.",
                    file_.grid().source, density, pressure, given ? "given" : "usual"));
  }
  if (!given && note) {
    note(fmt::format("{}: taking the free stream's density as {:.6g} and its pressure as {:.6g}.",
                     file_.grid().source, best[0], best[1]));
  }
  conventions_.density = best[0];
  conventions_.pressure = best[1];
  conventions_.velocity = conventions_.velocity.value_or(std::sqrt(best[1] / best[0]));
}

mesh::Field FieldReader::state() const {
  const int last = grid_.dim + 1;
  mesh::Field state = primitive_;
  for_each_cell(grid_, [&](const mesh::CellRef& cell) {
    double* w = state.values(cell);
    w[0] /= *conventions_.density;
    for (int a = 1; a < last; ++a) w[a] /= *conventions_.velocity;
    w[last] /= *conventions_.pressure;
    if (equations_ > last + 1) w[last + 1] /= turbulence_unit_;
    if (w[0] > 0 && w[last] > 0 && std::all_of(w, w + equations_, [](double v) { return std::isfinite(v); }))
      return;
    if (!status_ || (*status_)[cell] == mesh::Status::compute) {
      throw InputError(fmt::format(
          "{}: block \"{}\", {}: the flow is not physical, with density {:g} and pressure {:g}.",
          file_.grid().source, grid_.blocks[cell.block].name, io::describe_cell(grid_, cell), w[0], w[last]));
    }
    std::fill_n(w, equations_, 0.0);
    w[0] = w[last] = 1;
  });
  return state;
}

flow::Adjoint FieldReader::adjoint(const io::SolutionFile& file, flow::Objective objective) const {
  Names names = conventions_.adjoint_fields;
  if (names.empty()) names = adjoint_names(grid_.dim, equations_, objective);
  for (std::string& name : names) {
    constexpr std::string_view mark = "{objective}";
    if (const std::size_t at = name.find(mark); at != std::string::npos)
      name.replace(at, mark.size(), name_of(objective));
  }
  flow::Adjoint adjoint{
      .objective = objective, .psi = read(file, names, "adjoint_fields"), .converged = true};
  // What one unit of each of our fluxes is in the solver's units.
  const double speed = *conventions_.velocity;
  std::vector<double> units(equations_, *conventions_.density * speed);
  std::fill_n(units.begin() + 1, grid_.dim, *conventions_.pressure);
  units[grid_.dim + 1] = *conventions_.pressure * speed;
  // Our own adjoint is stored as it is solved.
  if (equations_ > grid_.dim + 2 && file.text().empty())
    units.back() = turbulence_unit_ * speed * conventions_.turbulence_residual_scale;
  for_each_cell(grid_, [&](const mesh::CellRef& cell) {
    double* psi = adjoint.psi.values(cell);
    // Our own files hold a value in every cell, which the error estimate interpolates.
    const bool idle = status_ && (*status_)[cell] != mesh::Status::compute && file_.text().empty();
    const double volume =
        conventions_.adjoint_per_volume ? cell_volume(grid_.blocks[cell.block], grid_.dim, cell.at) : 1;
    for (int e = 0; e < equations_; ++e) {
      psi[e] = idle ? 0 : psi[e] * units[e] * conventions_.adjoint_scale / volume;
      if (std::isfinite(psi[e])) continue;
      throw InputError(fmt::format("{}: block \"{}\", {}: the adjoint is not a number.", file.grid().source,
                                   grid_.blocks[cell.block].name, io::describe_cell(grid_, cell)));
    }
  });
  return adjoint;
}

}  // namespace inlay::solver_bridge
