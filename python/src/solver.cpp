#include "solver.hpp"

#include <fmt/format.h>

#include <inlay/flow/diagnostics.hpp>
#include <inlay/flow/gas.hpp>
#include <inlay/mesh/support/stopwatch.hpp>
#include <inlay/report/result.hpp>

namespace inlay::python {
namespace {

using mesh::Grid;

/// A copy of a solver's request, which Python may keep.
struct Request {
  mesh::Comm comm;
  Assembly assembly;
  flow::Settings settings;
  flow::Controls controls;
  std::vector<flow::Objective> adjoints;
  std::shared_ptr<const flow::Solution> guess;
  int cycle = 0;
  assembly::Options options;
};

py::tuple solve_built_in(const Request& self) {
  const Grid& grid = *self.assembly.grid;
  return arrays_of(std::make_shared<flow::Solution>(solver_bridge::built_in_solver()->solve(
                       self.comm, {grid, *self.assembly.overset, self.settings, self.controls, self.adjoints,
                                   self.guess.get(), self.cycle, &self.options})),
                   grid.dim);
}

class PythonSolver final : public solver_bridge::Solver {
 public:
  explicit PythonSolver(py::object function) : function_(std::move(function)) {}

  flow::Solution solve(const mesh::Comm& comm, const solver_bridge::Request& request) override {
    const mesh::Stopwatch watch;
    flow::Solution solution;
    try {
      solution = answer(comm, request);
    } catch (...) {
      comm.any(true);
      throw;
    }
    if (comm.any(false)) throw solver_bridge::SolverError("The solver failed on another rank.");
    solution.flow_seconds = watch.seconds();
    solution.loads =
        flow::measure_loads(comm, request.grid, request.overset, request.settings, solution.state);
    return solution;
  }

 private:
  flow::Solution answer(const mesh::Comm& comm, const solver_bridge::Request& request) const {
    const Grid& grid = request.grid;
    const py::tuple parts = function_(
        Request{comm,
                {std::make_shared<Grid>(grid), std::make_shared<mesh::Overset>(request.overset)},
                request.settings,
                request.controls,
                request.adjoints,
                request.guess != nullptr ? std::make_shared<flow::Solution>(*request.guess) : nullptr,
                request.cycle,
                request.assembly != nullptr ? *request.assembly : assembly::Options{}});
    const int width = flow::equation_count(request.settings.model, grid.dim);
    flow::Solution solution{field_of(parts[0], grid, width, "The solver's state")};
    solution.converged = py::bool_(parts[2]);
    if (solution.converged) check_physical(request, solution.state);
    for (const flow::Objective objective : request.adjoints) {
      const char* name = report::name_of(objective);
      if (!parts[1].contains(name)) {
        if (!solution.converged) continue;
        throw InputError(fmt::format("The solver gave no \"{}\" adjoint.", name));
      }
      solution.adjoints.push_back(
          {.objective = objective,
           .psi = field_of(parts[1][name], grid, width, fmt::format("The solver's {} adjoint", name)),
           .converged = solution.converged});
    }
    return solution;
  }

  static void check_physical(const solver_bridge::Request& request, const mesh::Field& state) {
    const Grid& grid = request.grid;
    for (int b = 0; b < grid.blocks.size(); ++b) {
      for (const mesh::Index at : grid.blocks[b].cells) {
        const std::span values(state.values({b, at}), state.components);
        const bool sound = flow::density(values.data()) > 0 && flow::pressure(values.data(), grid.dim) > 0 &&
                           std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
        if (sound || request.overset.status[{b, at}] != mesh::Status::compute) continue;
        throw solver_bridge::SolverError(fmt::format(
            "block \"{}\": the solver's state in cell [{}, {}, {}] is not finite with positive density and "
            "pressure.",
            grid.blocks[b].name, at[0], at[1], at[2]));
      }
    }
  }

  py::object function_;
};

}  // namespace

py::tuple arrays_of(const std::shared_ptr<const flow::Solution>& solution, int dim) {
  py::dict adjoints;
  for (const flow::Adjoint& adjoint : solution->adjoints) {
    adjoints[report::name_of(adjoint.objective)] = views<double>(solution, adjoint.psi, dim);
  }
  return py::make_tuple(views<double>(solution, solution->state, dim), adjoints, solution->converged);
}

std::shared_ptr<solver_bridge::Solver> python_solver(py::object function) {
  return std::make_shared<PythonSolver>(std::move(function));
}

bool is_python_solver(const solver_bridge::Solver& solver) {
  return dynamic_cast<const PythonSolver*>(&solver) != nullptr;
}

void bind_request(py::module_& module) {
  py::class_<Request>(module, "Request")
      .def_readonly("assembly", &Request::assembly)
      .def_readonly("cycle", &Request::cycle)
      .def("adjoints",
           [](const Request& self) {
             py::list names;
             for (const flow::Objective objective : self.adjoints) names.append(report::name_of(objective));
             return names;
           })
      .def("guess",
           [](const Request& self) -> py::object {
             return self.guess ? py::object(arrays_of(self.guess, self.assembly.grid->dim)) : py::none();
           })
      .def("solve_built_in", &solve_built_in);
}

}  // namespace inlay::python
