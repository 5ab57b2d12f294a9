#include <inlay/job/keys.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <inlay/adapt/settings.hpp>
#include <inlay/geometry/airfoil_grid.hpp>
#include <inlay/io/limits.hpp>
#include <inlay/report/result.hpp>

namespace inlay::job {
namespace {

constexpr Range positive{.lo = 0, .open = true};
constexpr Range share{0, 1, true};

std::vector<Key> key_table() {
  using enum Kind;
  using G = Group;
  const geometry::AirfoilGridOptions grid;
  const flow::Settings flow;
  const flow::Controls controls;
  const adapt::Settings adapt;
  const auto of = [](auto value) { return fmt::format("{}", value); };
  const std::string outputs = "drag|lift|moment|thrust|torque";
  const std::string indicator = std::array{"coarse", "fine", "mach_gradient"}[int(adapt.indicator)];
  // clang-format off
  return {
    {G::grid, "grid", paths, "FILE", "", "A CGNS, Plot3D or VTK grid; repeat it for overset parts"},
    {G::grid, "surface", shape, "FILE|NAME", "", "The true wall: STL, or a section; else a fit to the grid"},
    {G::grid, "boundary", pairs, "PLACE=KIND", "", "A condition on a family, or on BLOCK:FACE[:FIRST-LAST]"},
    {G::grid, "airfoil", shapes, "NAME|FILE", "", "Generate a grid about this section, such as naca0012"},
    {G::grid, "generate", text, "NAME", "", "Generate a grid that \"inlay mesh --help\" lists"},
    {G::grid, "parameter", pairs, "NAME=VALUE", "", "A number that shapes that grid, such as sweep=30"},
    {G::grid, "cells", size, "NIxNJ", "",
     fmt::format("Cells of a generated grid; {}x{} about a section", grid.around, grid.normal)},
    {G::grid, "farfield", number, "CHORDS", "",
     fmt::format("Distance of its far field; {} about a section", grid.farfield), positive},
    {G::grid, "topology", choice, "o|c", "o", "An O-grid or a C-grid about the section"},
    {G::grid, "first_height", number, "CHORDS", "", "Height of its wall cells; else set by the flow model", share},
    {G::grid, "trailing_edge", choice, "automatic|sharp|blunt", "automatic", "How to close an airfoil file"},
    {G::grid, "refine", integer, "N", "0", "Halve every cell N times first", {0, io::max_patch_level}},

    {G::assembly, "priority", pairs, "BLOCK=FACTOR", "", "Count that block's cells as FACTOR times smaller"},
    {G::assembly, "cut", paths, "FILE", "", "Remove the cells inside this closed STL surface"},
    {G::assembly, "cut_blocks", texts, "BLOCK", "", "The blocks to cut; else all"},
    {G::assembly, "cutter", choice, "automatic|implicit|xray|flood", "automatic", "How holes are cut"},
    {G::assembly, "overlap", choice, "automatic|least|wide", "automatic", "How far grids compute alongside"},
    {G::assembly, "refine_gaps", truth, "", "true", "Refine gaps whose cells are so coarse as to leave orphans"},

    {G::motion, "move", texts, "NAME", "", "Move this zone or wall family"},
    {G::motion, "shift", point, "X,Y,Z", "", "How far it moves in all"},
    {G::motion, "turn", number, "DEGREES", "", "How far it turns in all, by the right hand", {-36000, 36000}},
    {G::motion, "axis", point, "X,Y,Z", "", "The direction that it turns about; else z"},
    {G::motion, "pivot", point, "X,Y,Z", "", "A point on that axis, at rest; else the origin"},
    {G::motion, "steps", integer, "N", "10", "Equal steps of the motion", {1, 1e6}},
    {G::motion, "update", choice, "frozen|weights|full", "full", "How much is assembled again at each"},
    {G::motion, "centring", choice, "node|cell", "cell", "With unstructured grids: where values lie"},
    {G::motion, "layers", integer, "N", "2", "With unstructured grids: layers of fringe", {1, 16}},

    {G::flow, "mach", number, "M", of(flow.mach), "Free-stream Mach number; 0 in a rotating frame", {0, 20}},
    {G::flow, "alpha", number, "DEGREES", of(flow.alpha), "Incidence", {-180, 180}},
    {G::flow, "sideslip", number, "DEGREES", "0", "In 3D; positive for a wind from starboard", {-90, 90}},
    {G::flow, "reynolds", number, "RE", "", "Reynolds number per unit of grid length; else Euler", positive},
    {G::flow, "model", choice, "euler|laminar|spalart_allmaras", "", "Spalart-Allmaras, given a Reynolds number"},
    {G::flow, "qcr", truth, "", "false", "The QCR2000 stress relation, with Spalart-Allmaras"},
    {G::flow, "temperature", number, "KELVIN", of(flow.temperature), "Of the free stream", positive},
    {G::flow, "pressure", number, "PA", "", "Of the free stream, to scale the boundaries' pressures", positive},
    {G::flow, "back_pressure", number, "PA", "", "At every outflow", positive},
    {G::flow, "total_pressure", number, "PA", "", "At every inflow", positive},
    {G::flow, "total_temperature", number, "KELVIN", "", "At every inflow", positive},
    {G::flow, "inflow_direction", point, "X,Y,Z", "", "At every inflow"},
    {G::flow, "wall_temperature", number, "KELVIN", "", "Of every no-slip wall; else adiabatic", positive},
    {G::flow, "force_walls", texts, "NAME", "", "The families, boundaries or blocks in the forces; else all"},
    {G::flow, "reference_length", number, "L", of(flow.reference_length), "For the moment", positive},
    {G::flow, "reference_area", number, "S", of(flow.reference_area), "Per unit span in 2D", positive},
    {G::flow, "moment_center", point, "X,Y,Z", "0.25,0,0", "Nose up is positive"},
    {G::flow, "lift_axis", choice, "y|z", "", "In 3D; else the axis not normal to a symmetry plane, else y"},
    {G::flow, "point_vortex", truth, "", "false", "Add the lift's circulation to a subsonic 2D far field"},
    {G::flow, "tip_mach", number, "M", "", "Turn the grid, by the right hand; else as its file says", {-20, 20}},
    {G::flow, "rotor_radius", number, "R", "", "Where that Mach number holds; else the walls' largest", positive},
    {G::flow, "rotation_axis", point, "X,Y,Z", "", "Also the thrust's direction; else the lift axis, or z in 2D"},
    {G::flow, "rotation_center", point, "X,Y,Z", "", "A point on that axis; else the origin"},
    {G::flow, "still_walls", texts, "NAME", "", "The families, boundaries or blocks that do not turn"},
    {G::flow, "k2", number, "K", of(flow.k2), "JST shock dissipation", {0, 10}},
    {G::flow, "k4", number, "K", of(flow.k4), "JST background dissipation", {0, 1}},
    {G::flow, "damping", integer, "N", "0", "For separated flow; raised where needed", {0, flow::most_damping}},

    {G::loads, "stations", numbers, "LIST", "", "Shares of the semi-span at which to cut the wall", {0, 1}},
    {G::loads, "measured", paths, "FILE", "", "Measured Cp, to lay over the computed in the report"},

    {G::shape, "shape_gradient", truth, "", "false", "Write each adjoint's gradient by the wall nodes"},

    {G::solver, "target_lift", number, "CL", "", "Find the incidence that gives it; --alpha is the first guess"},
    {G::solver, "method", choice, "conservative|paper", "conservative", "Matched fluxes, or interpolation"},
    {G::solver, "flow_tolerance", number, "T", of(controls.flow_tolerance), "Residual drop of the flow", share},
    {G::solver, "adjoint_tolerance", number, "T", of(controls.adjoint_tolerance), "That of an adjoint", share},
    {G::solver, "max_steps", integer, "N", of(controls.max_steps), "Newton steps on one grid", {1, 1e6}},
    {G::solver, "petsc_options", text, "TEXT", "", "For the Krylov solvers, prefixed flow_ and adjoint_"},

    {G::solve, "adjoint", choices, outputs, "", "Solve these adjoints too, as in drag,lift"},

    {G::adaptation, "objective", choices, outputs, "drag", "What to adapt for, as in drag,lift; a rotor's thrust"},
    {G::adaptation, "indicator", choice, "coarse|fine|mach_gradient", indicator, "What chooses the cells"},
    {G::adaptation, "split", choice, "best|all", "best", "Halve a cell along the axes that pay, or along all"},
    {G::adaptation, "fraction", number, "F", of(adapt.fraction), "Share of cells flagged in a cycle", share},
    {G::adaptation, "cycles", integer, "N", "", "Refinements; 4, or no limit given a tolerance", {0, 1000}},
    {G::adaptation, "tolerance", number, "T", "", "Stop when the error bar is below T", positive},
    {G::adaptation, "max_cells", integer, "N", "", "Never solve on more compute cells", positive},
    {G::adaptation, "estimate", truth, "", "true", "Compute the correction and the error bar"},

    {G::external, "solver_command", texts, "LIST", "", "A solver to run each cycle, as [\"a.out\", \"{grid}\"]"},
    {G::external, "solver_timeout", number, "SECONDS", "86400", "The longest that it may take", positive},

    {G::fields, "preset", choice, "inlay|adflow|cgns", "", "The other solver's conventions"},
    {G::fields, "flow_fields", texts, "LIST", "", "Its names for density, velocities and pressure"},
    {G::fields, "flow_variables", choice, "primitive|conservative", "primitive", "Or for momentum and energy"},
    {G::fields, "adjoint_fields", texts, "LIST", "", "Its names for the adjoints of mass, momentum and energy"},
    {G::fields, "density_scale", number, "RHO", "", "Free-stream density in its files; else found", positive},
    {G::fields, "pressure_scale", number, "P", "", "Free-stream pressure in its files; else found", positive},
    {G::fields, "velocity_scale", number, "V", "", "sqrt(P / RHO) in the unit of its velocities", positive},
    {G::fields, "adjoint_scale", number, "FACTOR", "1", "Multiplies its adjoint; -1 for the other sign"},
    {G::fields, "adjoint_per_volume", truth, "", "false", "Its residual is divided by the cell's volume"},

    {G::study, "uniform", integer, "N", "2", "Refinements of the uniform run", {0, io::max_patch_level}},
    {G::study, "reference", pairs, "OBJECTIVE=VALUE", "", "The true value, if it is known, as in drag=0"},

    {G::polar, "alphas", numbers, "LIST", "", "Incidences, as 0,10,15 or as a range with both ends, -4:16:2"},
    {G::polar, "lifts", numbers, "LIST", "", "Or target lifts"},
    {G::polar, "machs", numbers, "LIST", "", "Or Mach numbers"},
  };
  // clang-format on
}

}  // namespace

std::string Key::flag() const {
  std::string spelled = "--" + name;
  std::ranges::replace(spelled, '_', '-');
  return spelled;
}

bool Key::repeatable() const {
  return kind == Kind::choices || kind == Kind::texts || kind == Kind::paths || kind == Kind::shapes ||
         kind == Kind::pairs || kind == Kind::numbers;
}

const std::vector<Key>& all_keys() {
  static const std::vector<Key> keys = key_table();
  return keys;
}

const Key* find_key(const std::string& name) {
  const auto found = std::ranges::find(all_keys(), name, &Key::name);
  return found == all_keys().end() ? nullptr : &*found;
}

std::string quoted_text(const std::string& text) { return report::json_string(text); }

}  // namespace inlay::job
