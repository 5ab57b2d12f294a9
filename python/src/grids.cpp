// Grids, surfaces and warping.

#include <fmt/format.h>

#include <map>

#include <inlay/adapt/shape_gradient.hpp>
#include <inlay/io/file_form.hpp>
#include <inlay/io/plot3d_file.hpp>
#include <inlay/job/case_grid.hpp>
#include <inlay/job/grid_output.hpp>
#include <inlay/mesh/metrics.hpp>

#include "bindings.hpp"

namespace inlay::python {
namespace {

using geometry::Surface;
using mesh::Grid;
using mesh::Point;

struct BlockRef {
  std::shared_ptr<Grid> grid;
  int number = 0;

  const mesh::Block& block() const { return grid->blocks[number]; }
};

py::array centres(const BlockRef& self) {
  const int dim = self.grid->dim;
  const auto held = std::make_shared<std::vector<Point>>();
  for (const mesh::Index at : self.block().cells) held->push_back(cell_centre(self.block(), dim, at));
  return point_view(held, held->data(), axes_of(self.block().cells, dim, sizeof(Point)), dim);
}

py::array volumes(const BlockRef& self) {
  const int dim = self.grid->dim;
  const auto held = std::make_shared<std::vector<double>>();
  for (const mesh::Index at : self.block().cells) held->push_back(cell_volume(self.block(), dim, at));
  return view(held, py::dtype::of<double>(), held->data(), axes_of(self.block().cells, dim, sizeof(double)));
}

py::list boundaries(const BlockRef& self) {
  py::list all;
  for (const mesh::Boundary& boundary : self.block().boundaries) {
    const std::string face =
        fmt::format("{}{}", "ijk"[boundary.face.axis], boundary.face.high ? "max" : "min");
    all.append(py::make_tuple(io::name_of(boundary.kind), face, slices(boundary.cells, self.grid->dim)));
  }
  return all;
}

py::tuple load_geometry(job::Case settings) {
  const mesh::Comm comm = comm_of(py::none());
  job::Geometry loaded = job::load_geometry(settings, comm, notes_of(settings, comm), false);
  return py::make_tuple(std::move(loaded.grid), std::const_pointer_cast<Surface>(loaded.surface));
}

Grid read_grid(const job::Case& settings) {
  return io::read_grids(settings.words("grid"), job::read_options(settings, notes_of(settings, {})));
}

std::shared_ptr<Surface> load_surface(const job::Case& settings, const Grid& grid) {
  const auto surface = job::load_surface(settings, grid, notes_of(settings, {}));
  return surface ? std::const_pointer_cast<Surface>(surface) : std::make_shared<Surface>(grid);
}

void write_grid(const std::string& path, const Grid& grid, const Assembly* assembly,
                const std::optional<std::string>& format, bool overwrite) {
  const job::GridOutput output(path, format);
  output.prepare({}, overwrite);
  output.write(grid, {assembly != nullptr ? assembly->overset.get() : nullptr});
}

/// Calls `motion` once, with every wall node of the roots.
Grid warp(const Grid& grid, const py::function& motion, double tolerance) {
  if (!(tolerance >= 0)) throw InputError("The tolerance of a warp cannot be negative.");
  std::map<std::array<double, 3>, std::size_t> rows;
  std::vector<Point> nodes;
  for (const mesh::Block& block : std::span(grid.blocks).first(grid.root_count())) {
    for (const mesh::Boundary& boundary : block.boundaries) {
      if (!is_wall(boundary.kind)) continue;
      for (const mesh::Index node : layer(nodes_of(boundary.cells, grid.dim), boundary.face)) {
        const Point& at = block.point(node);
        if (rows.emplace(std::array{at.x, at.y, at.z}, nodes.size()).second) nodes.push_back(at);
      }
    }
  }
  if (nodes.empty()) throw InputError("The grid has no wall to move.");
  const auto moved = points_of(Doubles(motion(point_rows(nodes, grid.dim))), grid.dim, "The moved points");
  if (moved.size() != nodes.size()) {
    throw InputError(fmt::format("The motion gave {} points for {}.", moved.size(), nodes.size()));
  }
  Grid result = adapt::warp_with_patches(
      grid, [&](const Point& at) { return moved[rows.at({at.x, at.y, at.z})]; }, {.tolerance = tolerance});
  for (int b = 0; b < grid.blocks.size(); ++b) {
    const auto cell = first_folded_cell(result.blocks[b], grid.dim);
    if (!cell || first_folded_cell(grid.blocks[b], grid.dim)) continue;
    throw RunError(fmt::format("block \"{}\": the warp folds the cell {}. Move the wall less.",
                               grid.blocks[b].name, io::describe_cell(grid, {b, *cell})));
  }
  return result;
}

py::array project(const Surface& surface, const Doubles& rows) {
  std::vector<Point> points = points_of(rows, surface.dim(), "The points");
  for (Point& point : points) point = surface.project(point);
  return point_rows(std::move(points), surface.dim());
}

}  // namespace

void bind_grids(py::module_& module) {
  py::class_<BlockRef>(module, "Block", "One structured block of a grid.")
      .def_property_readonly("name", [](const BlockRef& self) { return self.block().name; })
      .def_property_readonly("root", [](const BlockRef& self) { return self.grid->place(self.number).root; })
      .def_property_readonly("level",
                             [](const BlockRef& self) { return self.grid->place(self.number).level; })
      .def_property_readonly("axis_levels",
                             [](const BlockRef& self) {
                               const mesh::Index levels =
                                   self.grid->place(self.number).levels(self.grid->dim);
                               py::list all;
                               for (int a = 0; a < self.grid->dim; ++a) all.append(levels[a]);
                               return py::tuple(all);
                             })
      .def_property_readonly(
          "box",
          [](const BlockRef& self) { return slices(self.grid->place(self.number).box, self.grid->dim); })
      .def_property_readonly("points",
                             [](const BlockRef& self) {
                               const int dim = self.grid->dim;
                               return point_view(self.grid, self.block().points.data(),
                                                 axes_of(self.block().nodes, dim, sizeof(Point)), dim);
                             })
      .def_property_readonly("boundaries", &boundaries)
      .def("centres", &centres)
      .def("volumes", &volumes);

  py::class_<Grid, std::shared_ptr<Grid>>(module, "Grid", "Root blocks, then patches by rising level.")
      .def_readonly("dim", &Grid::dim)
      .def_property_readonly("cells", &Grid::cell_count)
      .def_property_readonly("levels", &Grid::level_count)
      .def_property_readonly("blocks",
                             [](const std::shared_ptr<Grid>& self) {
                               py::list blocks;
                               for (int b = 0; b < self->blocks.size(); ++b) blocks.append(BlockRef{self, b});
                               return blocks;
                             })
      .def("copy", [](const Grid& self) { return self; })
      .def("faults", &io::find_faults)
      .def("__repr__", [](const Grid& self) {
        return fmt::format("<Grid: {}D, {} cells in {} blocks>", self.dim, self.cell_count(),
                           self.blocks.size());
      });

  py::class_<Surface, std::shared_ptr<Surface>>(module, "Surface", "The true shape of the walls.")
      .def_property_readonly("dim", &Surface::dim)
      .def("project", &project, py::arg("points"));

  module.def("load_geometry", &load_geometry);
  module.def("load_surface", &load_surface);
  module.def("read_grid", &read_grid);
  module.def("join_grids", &io::join_grids);
  module.def("write_grid", &write_grid);
  module.def("read_plot3d_box", [](const std::string& path) {
    const auto box = std::make_shared<mesh::Block>(io::read_plot3d_box(path));
    return point_view(box, box->points.data(), axes_of(box->nodes, 3, sizeof(Point)), 3);
  });
  module.def("warp", &warp);
}

}  // namespace inlay::python
