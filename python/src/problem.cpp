// Solving and adapting.

#include <fmt/format.h>

#include <inlay/flow/gas.hpp>
#include <inlay/job/coarse_gaps.hpp>
#include <inlay/job/loads.hpp>
#include <inlay/job/polar.hpp>
#include <inlay/job/problem_check.hpp>
#include <inlay/job/results.hpp>
#include <inlay/job/run.hpp>
#include <inlay/job/shape_gradient.hpp>

#include "solver.hpp"

namespace inlay::python {
namespace {

using adapt::Cycle;
using geometry::Surface;
using job::Group;
using job::Job;
using mesh::Grid;
using CyclePtr = std::shared_ptr<Cycle>;

job::Geometry geometry_of(job::Case& settings, const mesh::Comm& comm, const Grid* grid) {
  const io::Notify note = notes_of(settings, comm);
  if (grid == nullptr) return job::load_geometry(settings, comm, note);
  for (const char* key : {"grid", "airfoil", "generate"}) settings.erase(key);
  io::check_solvable(*grid);
  const int refinements = int(*settings.number("refine"));
  job::require_room(comm, grid->dim, double(grid->cell_count()), refinements);
  return {*grid, job::load_surface(settings, *grid, note)};
}

Job make_job(const job::Case& settings, const Grid* grid, const std::shared_ptr<Surface>& surface,
             const py::object& solver, const py::object& cut, const py::object& ranks) {
  const mesh::Comm comm = comm_of(ranks);
  Job job{.command = "adapt",
          .groups = {Group::grid, Group::assembly, Group::flow, Group::solver, Group::solve,
                     Group::adaptation, Group::external, Group::fields, Group::loads, Group::shape},
          .settings = settings};
  job.title = job::case_title(settings);
  job.folder = job::output_path({}, job.title, job.command);
  if (!solver.is_none()) {
    if (settings.has("target_lift"))
      settings.refuse("target_lift", "needs Inlay's own solver. Give another one alpha.");
    if (settings.truth("shape_gradient"))
      settings.refuse("shape_gradient", "needs the adjoint of Inlay's own solver.");
    // As for any other solver: it may not match fluxes at patches, nor share our discretisation.
    job.settings.resolve("method", "paper");
    job.settings.resolve("estimate", "false");
  }
  if (surface) job.settings.erase("surface");
  comm.together([&] {
    job::Geometry geometry = geometry_of(job.settings, comm, grid);
    if (checked(surface.get(), geometry.grid) != nullptr) geometry.surface = surface;
    job::Log silent;
    job::prepare_problem(comm, job, std::move(geometry), silent);
  });
  report::Run trial;
  job::request_loads(job, trial);  // Bad stations are refused before anything is solved.
  adapt::Problem& problem = job.problem;
  const auto fit = std::int64_t(comm.min(double(job::cells_that_fit(comm, job.grid.dim))));
  problem.adapt.max_cells = std::min(problem.adapt.max_cells.value_or(fit), fit);
  problem.controls.on_progress = [](const flow::Progress&) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  };
  if (!solver.is_none()) problem.solver = python_solver(solver);
  add_cut(cut, job.settings, problem.assembly);
  job::refine_coarse_gaps(job);
  return job;
}

/// A solution can only be carried over, or assessed, on the same roots and with the same equations.
/// With `coarsened`, its roots may have fewer cells than the grid's, as a run to a tolerance can leave them.
void check_fits(const Job& job, const Cycle& cycle, const Grid& grid, bool coarsened = false) {
  const auto fits = [&](const mesh::Block& own, const mesh::Block& given) {
    return own.cells == given.cells || (coarsened && cycle.number > 0 && own.name == given.name &&
                                        axes_above(own.cells.hi, given.cells.hi) == 0);
  };
  const auto roots = [](const Grid& of) { return std::span(of.blocks).first(of.root_count()); };
  if (cycle.grid.dim != grid.dim || !std::ranges::equal(roots(cycle.grid), roots(grid), fits) ||
      cycle.solution.state.components != flow::equation_count(job.problem.flow.model, grid.dim)) {
    throw InputError("The cycle was solved on other root blocks, or with another flow model.");
  }
}

/// Whether a wall node of the roots lies neither where `start` has it, nor on the surface.
bool has_moved_off(const Grid& grid, const Grid& start, const Surface& surface) {
  for (int b = 0; b < std::min(grid.root_count(), start.root_count()); ++b) {
    const mesh::Block& block = grid.blocks[b];
    for (const mesh::Boundary& wall : block.boundaries) {
      if (!is_wall(wall.kind) || block.cells != start.blocks[b].cells) continue;
      for (const mesh::Index node : layer(nodes_of(wall.cells, grid.dim), wall.face)) {
        const mesh::Point& at = block.point(node);
        const double shift = norm(at - start.blocks[b].point(node));
        if (shift > 0 && surface.distance(at) > 0.5 * shift) return true;
      }
    }
  }
  return false;
}

/// The job's problem for a single solution on `grid`. As in `inlay solve`, wall distances are measured to the
/// grid's own faces if no surface was given. So they are if its walls have been moved off that, as by a warp.
adapt::Problem problem_on(const Job& job, const Grid& grid) {
  adapt::Problem problem = job.problem;
  if (!problem.surface || problem.flow.model != flow::Model::spalart_allmaras) return problem;
  if (job.fits_surface || has_moved_off(grid, job.grid, *problem.surface)) problem.surface = nullptr;
  return problem;
}

Cycle solve(const Job& job, const Grid& grid, const job::Case& wanted, const Cycle* previous) {
  if (grid.dim != job.grid.dim) throw InputError("The grid has another dimension than the problem's.");
  io::check_solvable(grid);
  if (previous != nullptr) check_fits(job, *previous, grid);
  std::vector<flow::Objective> adjoints = job::objectives_of(wanted, "adjoint", job.problem.flow);
  // Assessing the cycle would need it.
  if (job.problem.flow.target_lift && !adjoints.empty() &&
      std::ranges::count(adjoints, flow::Objective::lift) == 0)
    adjoints.push_back(flow::Objective::lift);
  return adapt::solve_cycle(problem_on(job, grid), grid, adjoints, previous);
}

Cycle assess(const Job& job, Cycle cycle) {
  check_fits(job, cycle, cycle.grid);
  adapt::assess(job.problem, cycle);
  return cycle;
}

void require_indicator(const Cycle& cycle) {
  if (cycle.indicator.empty()) throw InputError("The cycle has no indicator: assess it first.");
}

/// The result, and the last cycle.
py::tuple run(Job& job, const Cycle* start, const py::object& on_cycle, adapt::Sweep* sweep) {
  if (sweep != nullptr) job::make_polar_point(job);
  job::require_wall(job);
  report::Result result = job::empty_result(job);
  result.run.objective = job.problem.adapt.objectives[0];
  job::request_loads(job, result.run);
  const auto record = [&](const Cycle& cycle) {
    result.run.cycles.push_back(cycle.summary);
    if (!on_cycle.is_none()) on_cycle(std::make_shared<Cycle>(cycle));
  };
  if (start != nullptr) {
    check_fits(job, *start, job.grid, job.problem.adapt.tolerance.has_value());
    require_indicator(*start);
    result.run.cycles.push_back(start->summary);
  }
  adapt::Outcome outcome = start != nullptr   ? adapt::resume_cycles(job.problem, *start, record)
                           : sweep != nullptr ? sweep->run_cycles(job.problem, job.grid, record)
                                              : adapt::run_cycles(job.problem, job.grid, record);
  if (sweep != nullptr) sweep->follow(job.problem, job.grid, result.run.cycles.front(), outcome);
  job::set_ending(result.run, job.problem, outcome);
  if (outcome.last.summary.converged) {
    job::add_drag_split(job, outcome.last, result.run);
    job::add_loads(job, outcome.last, result.run);
    job::add_shape_gradients(job, outcome.last, result.run);
  }
  return py::make_tuple(std::move(result), std::move(outcome.last));
}

void save(const Job& job, const std::string& path, report::Result result, const Cycle& last) {
  std::optional<job::OutputFolder> folder;
  job.problem.comm.on_root([&] { folder.emplace(path, job::all_inputs(job)).set_aside(); });
  const bool failed_before = result.run.status == "failed";
  const std::string view = job::view_of(job, last, fmt::format("Cycle {}", last.number),
                                        job::gradient_layers(last.grid, result.run));
  job::write_results(folder, job, &last, {view}, result);
  if (!failed_before && result.run.status == "failed") throw RunError(result.run.message);
}

/// `wanted` may hold other stations than the job's.
std::string loads_json(const Job& job, const Cycle& cycle, const job::Case& wanted) {
  if (cycle.grid.dim == 2)
    throw InputError("Loads along the span need a 3D grid. In 2D, see the cycle's wall.");
  report::Run run;
  run.loads.stations = (wanted.has("stations") ? wanted : job.settings).numbers("stations");
  job::add_loads(job, cycle, run);
  if (!run.loads.computed) throw InputError("The grid has no wall, so there are no loads.");
  return report::loads_json(run.loads);
}

/// The wall nodes, and their gradients by the objectives' names.
py::tuple shape_gradients(const Job& job, const Cycle& cycle) {
  if (is_python_solver(*job.problem.solver) || job.settings.has("solver_command"))
    throw InputError("A shape gradient needs the adjoint of Inlay's own solver.");
  if (!cycle.solution.converged)
    throw InputError("A shape gradient needs a flow and adjoints that converged.");
  if (cycle.solution.adjoints.empty())
    throw InputError("A shape gradient needs an adjoint. Solve with adjoint=\"drag\", for one.");
  if (cycle.solution.loads.wall.empty())
    throw InputError("A shape gradient needs a wall, and the grid has none.");
  const adapt::ShapeGradients shape = adapt::shape_gradients(problem_on(job, cycle.grid), cycle);
  py::dict gradients;
  for (std::size_t n = 0; n < shape.objectives.size(); ++n)
    gradients[report::name_of(shape.objectives[n])] = point_rows(shape.gradients[n], shape.dim);
  return py::make_tuple(point_rows(shape.nodes, shape.dim), gradients);
}

std::string drag_split_json(const Job& job, const Cycle& cycle) {
  report::Result result;
  job::add_drag_split(job, cycle, result.run);
  return report::result_json(result);
}

std::string summary_json(const Cycle& cycle) {
  report::Result result;
  result.run.cycles = {cycle.summary};
  result.run.rotates = cycle.summary.forces.ct != 0 || cycle.summary.forces.cq != 0;
  if (!cycle.summary.estimates.empty()) result.run.objective = cycle.summary.estimates[0].objective;
  return report::result_json(result);
}

py::dict wall(const CyclePtr& self) {
  using flow::WallSample;
  const std::vector<WallSample>& samples = self->solution.loads.wall;
  const auto column = [&](auto WallSample::* member, std::vector<Axis> axes = {}) {
    axes.insert(axes.begin(), {std::ssize(samples), sizeof(WallSample)});
    return view(self, py::dtype::of<double>(), samples.empty() ? nullptr : &(samples[0].*member), axes);
  };
  py::dict columns;
  columns["centre"] = column(&WallSample::centre, {{self->grid.dim, sizeof(double)}});
  columns["cp"] = column(&WallSample::cp);
  columns["cf"] = column(&WallSample::cf);
  columns["y_plus"] = column(&WallSample::y_plus);
  return columns;
}

}  // namespace

void bind_problem(py::module_& module) {
  bind_request(module);
  py::class_<Cycle, CyclePtr>(module, "Cycle")
      .def_readonly("number", &Cycle::number)
      .def("assembly",
           [](const CyclePtr& self) { return Assembly{{self, &self->grid}, {self, &self->overset}}; })
      .def("solution",
           [](const CyclePtr& self) { return arrays_of({self, &self->solution}, self->grid.dim); })
      .def("axis_indicator",
           [](const CyclePtr& self) { return views<double>(self, self->axis_indicator, self->grid.dim); })
      .def("indicator",
           [](const CyclePtr& self) { return views<double>(self, self->indicator, self->grid.dim); })
      .def("wall", &wall)
      .def("json", &summary_json);

  py::class_<report::Result>(module, "Result").def("json", &report::result_json);

  py::class_<Job, std::shared_ptr<Job>>(module, "Job")
      .def(py::init(&make_job))
      .def("grid", [](const std::shared_ptr<Job>& self) { return std::shared_ptr<Grid>(self, &self->grid); })
      .def("surface", [](const Job& self) { return std::const_pointer_cast<Surface>(self.problem.surface); })
      .def("warnings", [](const Job& self) { return self.warnings; })
      .def("json", [](const Job& self) { return self.settings.json(self.groups); })
      .def("solve", &solve)
      .def("assess", &assess)
      .def("refine",
           [](const Job& self, const Cycle& cycle) {
             check_fits(self, cycle, self.grid, self.problem.adapt.tolerance.has_value());
             require_indicator(cycle);
             return adapt::next_grid(self.problem, cycle);
           })
      .def("loads", &loads_json)
      .def("drag_split", &drag_split_json)
      .def("shape_gradients", &shape_gradients)
      .def("run", &run)
      .def("save", &save);
}

}  // namespace inlay::python
