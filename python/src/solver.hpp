#pragma once

#include <inlay/solver_bridge/solver.hpp>

#include "bindings.hpp"

// A solver that is written in Python.
namespace inlay::python {

/// The state and the adjoints by name, as views, and whether they converged.
py::tuple arrays_of(const std::shared_ptr<const flow::Solution>& solution, int dim);

/// It calls `function` with a `Request`, for a tuple like that of `arrays_of`.
std::shared_ptr<solver_bridge::Solver> python_solver(py::object function);
bool is_python_solver(const solver_bridge::Solver& solver);

void bind_request(py::module_& module);

}  // namespace inlay::python
