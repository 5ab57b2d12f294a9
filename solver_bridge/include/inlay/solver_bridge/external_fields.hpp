#pragma once

#include <optional>
#include <string>
#include <vector>

#include <inlay/flow/solution.hpp>
#include <inlay/io/cgns_file.hpp>

namespace inlay::solver_bridge {

/// How a solver names and scales the fields in its CGNS files. The defaults are Inlay's own.
struct Conventions {
  /// Density, the velocities, pressure, and any turbulence variable. Empty for the CGNS standard's names.
  std::vector<std::string> flow_fields;
  bool conservative = false;  ///< Momentum and total energy stand in place of velocity and pressure.
  /// One for each equation. Empty for Inlay's names. "{objective}" stands for "drag", "lift" or "moment".
  std::vector<std::string> adjoint_fields;
  /// The free stream's, in the file. If absent, the usual scaling that fits the far field is taken.
  std::optional<double> density, pressure;
  std::optional<double> velocity;  ///< sqrt(pressure / density) in the file's unit of velocity.
  double adjoint_scale = 1;  ///< Brings the adjoint to a coefficient's, with the sign of `flow::Adjoint`.
  bool adjoint_per_volume = false;       ///< The solver's residual is divided by the cell's volume.
  double turbulence_residual_scale = 1;  ///< By which the solver multiplies its turbulence equation.
  io::CgnsOptions grid_options;          ///< For the grids that the solver is given.
};

Conventions adflow_conventions();

/// "drag", "lift" or "moment".
std::string name_of(flow::Objective objective);

/// The state and the adjoints, under the names that the default `Conventions` read.
std::vector<mesh::NamedField> named_fields(int dim, const flow::Settings& settings,
                                           const flow::Solution& solution);

/// Brings a solver's fields to Inlay's variables and scaling, on `grid`. All throw InputError.
class FieldReader {
 public:
  /// `grid` is that of `flow_file`, or the one that it was written from. Both must outlive the reader.
  FieldReader(const io::SolutionFile& flow_file, const mesh::Grid& grid, const flow::Settings& settings,
              Conventions conventions, const io::Notify& note = {});

  mesh::Field state() const;
  /// Zero where the solver did not compute.
  flow::Adjoint adjoint(const io::SolutionFile& file, flow::Objective objective) const;

 private:
  mesh::Field read(const io::SolutionFile& file, std::vector<std::string> names,
                   const std::string& key) const;
  void find_scales(const io::Notify& note);
  void find_turbulence_unit(const flow::Settings& settings, const io::Notify& note);

  const io::SolutionFile& file_;
  const mesh::Grid& grid_;
  int equations_;
  double mach_;
  double turbulence_unit_ = 1;  // Our turbulence variable's, in the file.
  Conventions conventions_;
  mesh::Field primitive_;  // In the file's units.
  std::optional<mesh::PerCell<mesh::Status>> status_;
};

}  // namespace inlay::solver_bridge
