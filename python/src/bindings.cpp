// The module, and what passes between Python and the library: arrays, settings, ranks and errors.

#include "bindings.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <inlay/job/case_grid.hpp>
#include <inlay/job/example_cases.hpp>
#include <inlay/job/version.hpp>
#include <inlay/job/words.hpp>

namespace inlay::python {
namespace {

bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

void start_mpi() {
  if (mpi_has_ended()) throw RunError("MPI has been finalized, and cannot start again.");
  static mesh::MpiSession* session = nullptr;
  if (session != nullptr) return;
  session = new mesh::MpiSession;
  Py_AtExit([] {
    if (!mpi_has_ended()) delete session;
  });
}

job::Case make_case(const std::optional<std::string>& path, const std::string& examples,
                    const py::dict& words) {
  std::vector<std::string> names;
  for (const job::Key& key : job::all_keys()) names.push_back(key.name);
  job::Case given;
  for (const auto& [key, value] : words) {
    const auto name = key.cast<std::string>();
    if (job::find_key(name) == nullptr) {
      throw InputError(fmt::format("Unknown setting \"{}\".{}", name, job::suggestion(name, names)));
    }
    given.set(name, value.cast<std::vector<std::string>>(), {name});
  }
  job::Case settings = path ? job::read_case_file(job::find_case(*path, examples)).common : job::Case{};
  settings.override_with(given);
  return settings;
}

}  // namespace

py::array view(const Owner& owner, const py::dtype& type, const void* data, const std::vector<Axis>& axes) {
  std::vector<py::ssize_t> shape, strides;
  for (const Axis& axis : axes) {
    shape.push_back(axis.length);
    strides.push_back(axis.stride);
  }
  const py::capsule base(new Owner(owner), [](void* held) { delete static_cast<Owner*>(held); });
  return {type, shape, strides, data, base};
}

py::array read_only(py::array array) {
  array.attr("setflags")(false);
  return array;
}

std::vector<Axis> axes_of(const mesh::Box& box, int dim, py::ssize_t bytes) {
  std::vector<Axis> axes;
  for (int a = 0; a < dim; ++a) {
    axes.push_back({box.extent(a), bytes});
    bytes *= box.extent(a);
  }
  return axes;
}

py::array point_view(const Owner& owner, const mesh::Point* points, std::vector<Axis> axes, int dim) {
  axes.push_back({dim, sizeof(double)});
  return view(owner, py::dtype::of<double>(), points, axes);
}

py::array point_rows(std::vector<mesh::Point> points, int dim) {
  const auto held = std::make_shared<std::vector<mesh::Point>>(std::move(points));
  return point_view(held, held->data(), {{std::ssize(*held), sizeof(mesh::Point)}}, dim);
}

std::vector<mesh::Point> points_of(const Doubles& rows, int dim, const std::string& what) {
  if (rows.ndim() != 2 || rows.shape(1) != dim) {
    throw InputError(fmt::format("{} must have the shape (n, {}).", what, dim));
  }
  std::vector<mesh::Point> points(rows.shape(0));
  const double* value = rows.data();
  for (int a = 0; a < dim; ++a) {
    for (mesh::Point& point : points) {
      if (!std::isfinite(*value)) throw InputError(what + " must be finite.");
      point[a] = *value++;
    }
  }
  return points;
}

mesh::Field field_of(const py::sequence& arrays, const mesh::Grid& grid, int components,
                     const std::string& what) {
  if (arrays.size() != grid.blocks.size()) {
    throw InputError(
        fmt::format("{} needs a list with an array for each of the {} blocks, and has {} entries.", what,
                    grid.blocks.size(), arrays.size()));
  }
  mesh::Field field(grid, components);
  for (std::size_t b = 0; b < grid.blocks.size(); ++b) {
    const mesh::Block& block = grid.blocks[b];
    const Doubles array(arrays[b]);
    py::list wanted;
    for (int a = 0; a < grid.dim; ++a) wanted.append(block.cells.extent(a));
    if (components > 1) wanted.append(components);
    if (!py::tuple(wanted).equal(array.attr("shape"))) {
      throw InputError(fmt::format("{} of block \"{}\" has the shape {}, and needs {}.", what, block.name,
                                   std::string(py::str(array.attr("shape"))),
                                   std::string(py::str(py::tuple(wanted)))));
    }
    const double* value = array.data();
    const std::int64_t cells = block.cells.size();
    for (int c = 0; c < components; ++c) {
      for (std::int64_t n = 0; n < cells; ++n) field.blocks[b][n * components + c] = *value++;
    }
  }
  return field;
}

py::tuple slices(const mesh::Box& box, int dim) {
  py::tuple all(dim);
  for (int a = 0; a < dim; ++a) all[a] = py::slice(box.lo[a], box.hi[a], 1);
  return all;
}

const geometry::Surface* checked(const geometry::Surface* surface, const mesh::Grid& grid) {
  if (surface == nullptr || surface->empty()) return nullptr;
  if (surface->dim() == grid.dim) return surface;
  throw InputError(fmt::format("The surface is {}D and the grid is {}D.", surface->dim(), grid.dim));
}

mesh::Comm comm_of(const py::object& comm) {
  start_mpi();
  if (comm.is_none()) return mesh::Comm::world();
  if (!py::isinstance(comm, py::module_::import("mpi4py.MPI").attr("Intracomm")) || !py::bool_(comm)) {
    throw InputError("comm must be an mpi4py intracommunicator that holds this rank.");
  }
  return mesh::Comm::from_handle(comm.attr("py2f")().cast<int>());
}

io::Notify notes_of(const job::Case& settings, const mesh::Comm& comm) {
  return
      [level = settings.files().empty() ? "info" : "warning", rank = comm.rank()](const std::string& note) {
        if (rank == 0) py::module_::import("logging").attr("getLogger")("inlay").attr(level)(note);
      };
}

void add_cut(const py::object& inside, const job::Case& settings, assembly::Options& options) {
  if (inside.is_none()) return;
  options.cuts.push_back(
      {.name = "cut",
       .inside = [inside](const mesh::Point& at) { return bool(py::bool_(inside(at.x, at.y, at.z))); },
       .blocks = settings.words("cut_blocks")});
}

assembly::Options assembly_options(const mesh::Comm& comm, const mesh::Grid& grid, const job::Case& settings,
                                   const py::object& cut) {
  assembly::Options options;
  comm.together([&] {
    io::check_solvable(grid);
    options = job::assembly_options(settings, grid);
  });
  add_cut(cut, settings, options);
  return options;
}

}  // namespace inlay::python

PYBIND11_MODULE(_core, module) {
  using namespace inlay;
  using namespace inlay::python;
  module.attr("version") = job::version();
  py::register_local_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_local_exception<RunError>(module, "RunError", PyExc_RuntimeError);
  py::class_<job::Case>(module, "Case").def(py::init(&make_case)).def("has", &job::Case::has);
  module.def(
      "rank", [] { return comm_of(py::none()).rank(); }, "This process's place among all ranks, from zero.");
  bind_grids(module);
  bind_stages(module);
  bind_problem(module);
  bind_polar(module);
  bind_assemblers(module);
}
