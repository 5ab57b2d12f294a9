// Assembly, and the stages that make the next grid.

#include <fmt/format.h>

#include <inlay/adapt/split_planner.hpp>
#include <inlay/assembly/assemble.hpp>
#include <inlay/assembly/quality.hpp>
#include <inlay/job/case_grid.hpp>

#include "bindings.hpp"

namespace inlay::python {
namespace {

using adapt::RefinementOptions;
using geometry::Surface;
using mesh::Grid;
using mesh::Receiver;

/// Patches that are known to nest in `grid`.
struct Plan {
  std::shared_ptr<const Grid> grid;
  std::vector<mesh::Patch> patches;
  RefinementOptions options;
};

Assembly assemble(const std::shared_ptr<Grid>& grid, const job::Case& settings, const py::object& cut,
                  const py::object& ranks) {
  const mesh::Comm comm = comm_of(ranks);
  const assembly::Options options = assembly_options(comm, *grid, settings, cut);
  return {grid, std::make_shared<mesh::Overset>(assembly::assemble(comm, *grid, options))};
}

/// A view of one member of every receiver, with the axes `inner` after the receivers' own.
template <class Item, class Member>
py::array receiver_view(const Assembly& self, Member Receiver::* member, std::vector<Axis> inner) {
  static_assert(sizeof(mesh::CellRef) == 4 * sizeof(int));
  const std::vector<Receiver>& receivers = self.overset->receivers;
  inner.insert(inner.begin(), {std::ssize(receivers), sizeof(Receiver)});
  return read_only(view(self.overset, py::dtype::of<Item>(),
                        receivers.empty() ? nullptr : &(receivers[0].*member), inner));
}

Axis corners(const Assembly& self, py::ssize_t bytes) { return {1 << self.grid->dim, bytes}; }
Axis block_and_indices(const Assembly& self) { return {1 + self.grid->dim, sizeof(int)}; }

RefinementOptions options_of(const Grid& grid, const std::optional<std::string>& method,
                             std::optional<int> mirror_axis) {
  if (method && method != "conservative" && method != "paper") {
    throw InputError(fmt::format("method cannot be \"{}\". The choices are conservative, paper.", *method));
  }
  if (mirror_axis && (*mirror_axis < 0 || *mirror_axis >= grid.dim)) {
    throw InputError(fmt::format("mirror_axis must be from 0 to {}.", grid.dim - 1));
  }
  RefinementOptions options{.coupling = grid.coupling, .mirror = mirror_axis.has_value()};
  options.lift_axis = mirror_axis.value_or(options.lift_axis);
  if (method)
    options.coupling = method == "paper" ? mesh::Coupling::interpolated : mesh::Coupling::conservative;
  if (grid.level_count() > 1 && options.coupling != grid.coupling) {
    throw InputError("The grid's patches were made by the other method.");
  }
  options.max_level = std::min(options.max_level, adapt::deepest_level(grid));
  return options;
}

py::tuple flag(const Assembly& assembly, const py::sequence& indicator, double fraction) {
  if (!(fraction > 0 && fraction <= 1)) throw InputError("fraction must be above 0 and at most 1.");
  const Grid& grid = *assembly.grid;
  const auto wanted =
      std::max<std::int64_t>(std::llround(fraction * assembly.overset->count(mesh::Status::compute)), 1);
  const adapt::Ranking ranking(
      {}, adapt::cells_to_rank(grid, assembly.overset->status, field_of(indicator, grid, 1, "The indicator"),
                               options_of(grid, {}, {}).max_level));
  const std::int64_t count = ranking.cut_near(wanted);
  const auto flagged = std::make_shared<mesh::PerCell<char>>(grid);
  for (const adapt::RankedCell& ranked : ranking.first(count)) (*flagged)[ranked.cell] = 1;
  return py::make_tuple(views<bool>(flagged, *flagged, grid.dim), count > 0 ? ranking.threshold(count) : 1.0);
}

Plan group(const Assembly& assembly, const py::sequence& indicator, const py::sequence& flagged,
           double threshold, const std::optional<std::string>& method, std::optional<int> mirror_axis) {
  if (!(threshold > 0)) throw InputError("The threshold of the flags must be above 0.");
  const Grid& grid = *assembly.grid;
  Plan plan{assembly.grid, {}, options_of(grid, method, mirror_axis)};
  const mesh::Field values = field_of(indicator, grid, 1, "The indicator");
  const mesh::Field flags = field_of(flagged, grid, 1, "The mask of flags");
  std::vector<adapt::RankedCell> cells;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    if (grid.place(b).level >= plan.options.max_level) continue;
    for (const mesh::Index at : grid.blocks[b].cells) {
      const mesh::CellRef cell{b, at};
      if (flags[cell] == 0 || assembly.overset->status[cell] != mesh::Status::compute) continue;
      cells.push_back({cell, std::abs(values[cell])});
    }
  }
  const mesh::Hierarchy hierarchy(grid);
  const mesh::Overset& overset = *assembly.overset;
  plan.patches = hierarchy.has_lags()
                     ? adapt::SplitPlanner(hierarchy, overset, {mesh::Territory(grid), grid, overset, values},
                                           threshold, plan.options)
                           .plan(cells)
                     : adapt::PatchPlanner(hierarchy, overset, values, threshold, plan.options).plan(cells);
  return plan;
}

py::list patches(const Plan& plan) {
  py::list all;
  for (const auto& [root, level, box] : plan.patches) {
    all.append(py::make_tuple(root, level, slices(box, plan.grid->dim)));
  }
  return all;
}

}  // namespace

void bind_stages(py::module_& module) {
  py::class_<Assembly>(module, "Assembly", "The role of each cell of a grid, and the donors of its fringes.")
      .def_readonly("grid", &Assembly::grid)
      .def_property_readonly("iblank",
                             [](const Assembly& self) {
                               const py::list arrays =
                                   views<std::int8_t>(self.overset, self.overset->status, self.grid->dim);
                               for (const py::handle array : arrays) read_only(array.cast<py::array>());
                               return arrays;
                             })
      .def_property_readonly("receivers",
                             [](const Assembly& self) {
                               return receiver_view<int>(self, &Receiver::cell, {block_and_indices(self)});
                             })
      .def_property_readonly("donors",
                             [](const Assembly& self) {
                               return receiver_view<int>(
                                   self, &Receiver::donors,
                                   {corners(self, sizeof(mesh::CellRef)), block_and_indices(self)});
                             })
      .def_property_readonly("weights",
                             [](const Assembly& self) {
                               return receiver_view<double>(self, &Receiver::weights,
                                                            {corners(self, sizeof(double))});
                             })
      .def_property_readonly("orphans",
                             [](const Assembly& self) { return self.overset->count(mesh::Status::orphan); })
      .def("describe_orphans",
           [](const Assembly& self) { return assembly::describe_orphans(*self.grid, *self.overset); })
      .def("wetted_area",
           [](const Assembly& self) { return assembly::wetted_area(*self.grid, *self.overset); });

  py::class_<Plan>(module, "Plan", "Where the patches of the next grid lie.")
      .def_property_readonly("patches", &patches);

  module.def("assemble", &assemble);
  module.def("flag", &flag);
  module.def("group", &group);
  module.def("subdivide", [](const Plan& plan, const Surface* surface) {
    return adapt::subdivide(*plan.grid, plan.patches, checked(surface, *plan.grid), plan.options);
  });
  module.def("refine_uniformly", [](const Grid& grid, const Surface* surface) {
    job::require_room({}, grid.dim, double(grid.cell_count()), 1);
    return adapt::refine_uniformly(grid, checked(surface, grid));
  });
  module.def("snap_to_surface", [](const Grid& grid, const Surface& surface) {
    return checked(&surface, grid) != nullptr ? adapt::snap_to_surface(grid, surface) : grid;
  });
}

}  // namespace inlay::python
