#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>

#include <inlay/assembly/options.hpp>
#include <inlay/geometry/surface.hpp>
#include <inlay/io/grid_file.hpp>
#include <inlay/job/case.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::python {

namespace py = pybind11;

/// Python can change the values in a bound object but never its sizes, so views of it stay valid.
using Owner = std::shared_ptr<const void>;
using Doubles = py::array_t<double, py::array::f_style | py::array::forcecast>;

/// An assembly, with the grid that it belongs to.
struct Assembly {
  std::shared_ptr<mesh::Grid> grid;
  std::shared_ptr<const mesh::Overset> overset;
};

/// The length of one axis of an array, and the bytes between its entries.
struct Axis {
  py::ssize_t length = 0, stride = 0;
};

/// An array over `data`, which keeps `owner` alive.
py::array view(const Owner& owner, const py::dtype& type, const void* data, const std::vector<Axis>& axes);

py::array read_only(py::array array);

/// The axes (i, j[, k]) of items of `bytes` that cover `box`.
std::vector<Axis> axes_of(const mesh::Box& box, int dim, py::ssize_t bytes);

/// A view of points, with their coordinates as a last axis after `axes`.
py::array point_view(const Owner& owner, const mesh::Point* points, std::vector<Axis> axes, int dim);

/// Points as an array of shape (n, dim), and a copy of such an array. Throws InputError, naming `what`.
py::array point_rows(std::vector<mesh::Point> points, int dim);
std::vector<mesh::Point> points_of(const Doubles& rows, int dim, const std::string& what);

/// A view of each block's values, as `Item`s, indexed [i, j(, k)(, component)].
template <class Item, class T>
py::list views(const Owner& owner, const mesh::PerCell<T>& field, int dim) {
  static_assert(sizeof(Item) == sizeof(T));
  py::list arrays;
  for (std::size_t b = 0; b < field.blocks.size(); ++b) {
    std::vector<Axis> axes = axes_of(field.boxes[b], dim, field.components * sizeof(T));
    if (field.components > 1) axes.push_back({field.components, sizeof(T)});
    arrays.append(view(owner, py::dtype::of<Item>(), field.blocks[b].data(), axes));
  }
  return arrays;
}

/// A copy of one array for each block, laid out as `views` gives them. Throws InputError, naming `what`.
mesh::Field field_of(const py::sequence& arrays, const mesh::Grid& grid, int components,
                     const std::string& what);

/// The cells of `box`, as an index into a block's arrays.
py::tuple slices(const mesh::Box& box, int dim);

/// `surface`, or null if it has no walls. Throws InputError if its dimension is not the grid's.
const geometry::Surface* checked(const geometry::Surface* surface, const mesh::Grid& grid);

/// The ranks of an mpi4py communicator, or all for None. Starts MPI if nothing has.
mesh::Comm comm_of(const py::object& comm);

/// Logs what is inferred about a case: as a warning if the case reads files. Silent but on rank zero.
io::Notify notes_of(const job::Case& settings, const mesh::Comm& comm);

/// Adds a Python function of x, y and z to the explicit cuts, unless it is None.
void add_cut(const py::object& inside, const job::Case& settings, assembly::Options& options);

/// Checks the grid, and gives the options that the settings and a cut, or None, ask for. Collective.
assembly::Options assembly_options(const mesh::Comm& comm, const mesh::Grid& grid, const job::Case& settings,
                                   const py::object& cut);

void bind_assemblers(py::module_& module);
void bind_grids(py::module_& module);
void bind_stages(py::module_& module);
void bind_polar(py::module_& module);
void bind_problem(py::module_& module);

}  // namespace inlay::python
