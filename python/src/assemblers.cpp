// The assemblers that follow moving grids. The package checks the types and layouts of the arrays that it
// hands over.

#include <inlay/assembly/assembler.hpp>
#include <inlay/assembly/part_assembler.hpp>
#include <inlay/assembly/zones.hpp>
#include <inlay/job/assemble_unstructured.hpp>
#include <inlay/job/assembly_result.hpp>
#include <inlay/job/case_grid.hpp>

#include "bindings.hpp"

namespace inlay::python {
namespace {

using assembly::Arrays;
using assembly::Rigid;
using assembly::Term;
using mesh::Point;
using mesh::Status;
using Triple = std::array<double, 3>;

Point point_of(const Triple& values) { return {values[0], values[1], values[2]}; }

template <class T>
std::span<const T> items_of(const py::handle& object) {
  const auto array = object.cast<py::array>();
  return {static_cast<const T*>(array.data()), std::size_t(array.size())};
}

std::vector<std::span<double>> spans_of(std::vector<py::array> arrays) {
  std::vector<std::span<double>> spans;
  spans.reserve(arrays.size());
  for (py::array& array : arrays)
    spans.emplace_back(static_cast<double*>(array.mutable_data()), array.size());
  return spans;
}

/// A view of every `stride` bytes, from `first`.
template <class Item>
py::array column(const Owner& owner, const void* first, std::size_t count,
                 py::ssize_t stride = sizeof(Item)) {
  return view(owner, py::dtype::of<Item>(), first, {{py::ssize_t(count), stride}});
}

/// The motion whose rotation has the first three rows, and whose shift is the last.
Rigid rigid_of(const std::array<Triple, 4>& rows) {
  return {{point_of(rows[0]), point_of(rows[1]), point_of(rows[2])}, point_of(rows[3])};
}

py::array turn(double degrees, const Triple& axis, const Triple& pivot, const Triple& shift) {
  const Rigid motion = Rigid::turn(degrees, point_of(axis), point_of(pivot), point_of(shift));
  return point_rows({motion.rows[0], motion.rows[1], motion.rows[2], motion.shift}, 3);
}

/// Runs `work` on each rank. If it refuses an argument on any, all throw InputError.
void together(const mesh::Comm& comm, const py::function& work) {
  comm.together([&] {
    try {
      work();
    } catch (const py::error_already_set& error) {
      if (!error.matches(PyExc_ValueError)) throw;
      throw InputError(py::str(error.value()));
    }
  });
}

class MovingGrid {
 public:
  MovingGrid(const mesh::Comm& comm, const mesh::Grid& grid, const job::Case& settings, const py::object& cut)
      : assembler_(comm, grid, assembly_options(comm, grid, settings, cut)),
        status_(std::make_shared<mesh::PerCell<Status>>(assembler_.overset().status)) {}

  void move(const std::string& name, const Rigid& motion) { assembler_.move(name, motion); }
  void deform(int block, const Doubles& rows) {
    assembler_.deform(block, points_of(rows, assembler_.grid().dim, "The points"));
  }
  void update(assembly::Update kind) {
    exchange_.reset();
    const mesh::Overset& overset = assembler_.update(kind);
    for (std::size_t b = 0; b < status_->blocks.size(); ++b)
      std::ranges::copy(overset.status.blocks[b], status_->blocks[b].begin());
  }

  py::array iblank(int block) const {
    const auto& values = status_->blocks.at(block);
    return read_only(column<std::int8_t>(status_, values.data(), values.size()));
  }
  std::int64_t count(Status status) const { return assembler_.overset().count(status); }
  std::string describe_orphans() const {
    return assembly::describe_orphans(assembler_.grid(), assembler_.overset());
  }
  Assembly snapshot() const {
    return {std::make_shared<mesh::Grid>(assembler_.grid()),
            std::make_shared<mesh::Overset>(assembler_.overset())};
  }
  std::vector<std::int64_t> uncovered() const {
    std::vector<std::int64_t> entries;
    for (const assembly::Uncovered& found : assembler_.uncovered()) entries.push_back(entry(found.cell));
    return entries;
  }

  void interpolate(Arrays values, int components) { exchange().interpolate(values, components); }
  void transpose(Arrays values, int components) { exchange().transpose(values, components); }
  void fill(Arrays values, int components) const {
    if (assembler_.uncovered().empty()) return;
    mesh::Field field(assembler_.grid(), components);
    for (std::size_t b = 0; b < values.size(); ++b) std::ranges::copy(values[b], field.blocks[b].begin());
    assembler_.fill(field);
    for (std::size_t b = 0; b < values.size(); ++b) std::ranges::copy(field.blocks[b], values[b].begin());
  }

 private:
  std::int64_t entry(const mesh::CellRef& cell) const {
    return assembly::entry_in(cell.block, int(status_->boxes[cell.block].offset(cell.at)));
  }
  /// Each rank holds the whole field, so none communicates.
  const assembly::Exchange& exchange() {
    if (!exchange_) {
      exchange_.emplace(mesh::Comm(), assembler_.overset(), assembler_.grid().dim,
                        [&](const mesh::CellRef& cell) { return assembly::Place{0, entry(cell)}; });
    }
    return *exchange_;
  }

  assembly::Assembler assembler_;
  // An update replaces the assembler's own, which would leave views of it dangling.
  std::shared_ptr<mesh::PerCell<Status>> status_;
  std::optional<assembly::Exchange> exchange_;
};

assembly::Section section_of(const py::tuple& shape_and_nodes) {
  return {mesh::Shape(shape_and_nodes[0].cast<int>()), items_of<int>(shape_and_nodes[1])};
}

assembly::PartBoundary boundary_of(const py::dict& given) {
  const auto name = given["kind"].cast<std::string>();
  const auto kind = io::boundary_kind(name);
  if (!kind)
    throw InputError("\"" + name + "\" is no kind of boundary. Those that matter are wall and overset.");
  assembly::PartBoundary boundary{*kind, given["family"].cast<int>()};
  if (given.contains("faces")) {
    boundary.faces = section_of(given["faces"]);
    return boundary;
  }
  const int side = given["side"].cast<int>();
  const auto [lo, hi] = given["cells"].cast<std::array<std::array<int, 3>, 2>>();
  boundary.side = {side / 2, side % 2 == 1};
  boundary.cells = {{lo[0], lo[1], lo[2]}, {hi[0], hi[1], hi[2]}};
  return boundary;
}

/// Views the arrays in `given`, whose keys are the members of a part.
assembly::Part part_of(const py::dict& given) {
  assembly::Part part{given["grid"].cast<int>()};
  if (given.contains("node_counts")) {
    std::ranges::copy(given["node_counts"].cast<std::array<int, 3>>(), part.node_counts.begin());
  } else {
    part.node_count = given["node_count"].cast<int>();
    for (const py::handle section : given["sections"])
      part.sections.push_back(section_of(section.cast<py::tuple>()));
  }
  if (given.contains("origin")) {
    part.origin = point_of(given["origin"].cast<Triple>());
    part.spacing = point_of(given["spacing"].cast<Triple>());
  } else {
    const py::list axes = given["coordinates"];
    const auto first = [&](std::size_t a) {
      return a < axes.size() ? items_of<double>(axes[a]).data() : nullptr;
    };
    part.coordinates = {first(0), first(1), first(2), given["stride"].cast<std::int64_t>()};
  }
  part.first_index = given["first_index"].cast<int>();
  if (given.contains("node_ids")) part.node_ids = items_of<std::int64_t>(given["node_ids"]);
  for (const py::handle boundary : given["boundaries"])
    part.boundaries.push_back(boundary_of(boundary.cast<py::dict>()));
  return part;
}

/// Keeps the parts' arrays alive.
class MovingParts : public assembly::PartAssembler {
 public:
  MovingParts(const mesh::Comm& comm, py::list parts, assembly::PartOptions options,
              std::vector<Rigid> motions)
      : PartAssembler(comm, views_of(comm, parts), std::move(options), std::move(motions)),
        parts_(std::move(parts)) {}

 private:
  static std::vector<assembly::Part> views_of(const mesh::Comm& comm, const py::list& parts) {
    std::vector<assembly::Part> views;
    comm.together([&] {
      for (const py::handle part : parts) views.push_back(part_of(part.cast<py::dict>()));
    });
    return views;
  }

  py::list parts_;
};

std::shared_ptr<MovingParts> assemble_parts(const mesh::Comm& comm, py::list parts, int dim,
                                            const job::Case& settings, std::vector<double> priorities,
                                            const py::object& cut, std::vector<Rigid> motions) {
  assembly::PartOptions options = job::part_options(dim, settings);
  options.priorities = std::move(priorities);
  if (!cut.is_none())
    options.cut = [cut](int grid, const Point& at) { return bool(py::bool_(cut(grid, at.x, at.y, at.z))); };
  return std::make_shared<MovingParts>(comm, std::move(parts), std::move(options), std::move(motions));
}

/// The `vector` of each point of a part.
template <auto vector>
py::array vectors(const MovingParts& self, int part, int dim) {
  std::vector<Point> points(self.iblank(part).size());
  for (int n = 0; n < points.size(); ++n) points[n] = (self.*vector)(part, n);
  return point_rows(std::move(points), dim);
}

/// The areas, moments and wetted areas of a part's wall faces. A copy, since updates replace them.
py::tuple wall_shares(const MovingParts& self, int part, int dim) {
  std::vector<Point> areas, moments;
  const auto wetted = std::make_shared<std::vector<double>>();
  for (const assembly::FaceShare& share : self.wall_shares(part)) {
    areas.push_back(share.area);
    moments.push_back(share.moment);
    wetted->push_back(share.wetted);
  }
  return py::make_tuple(point_rows(std::move(areas), dim), point_rows(std::move(moments), 3),
                        column<double>(wetted, wetted->data(), wetted->size()));
}

/// The receivers' entries, and the donors' ranks, entries and weights. A copy, since updates replace them.
py::tuple donors(const MovingParts& self) {
  const auto terms = std::make_shared<std::vector<Term>>(self.donors());
  const std::size_t count = terms->size();
  const Term& first = count > 0 ? terms->front() : terms->emplace_back();
  return py::make_tuple(column<std::int64_t>(terms, &first.entry, count, sizeof(Term)),
                        column<int>(terms, &first.donor.rank, count, sizeof(Term)),
                        column<std::int64_t>(terms, &first.donor.entry, count, sizeof(Term)),
                        column<double>(terms, &first.weight, count, sizeof(Term)));
}

/// For each grid, this rank's share: its name, points, sections, boundaries and node ids.
py::list read_parts(const mesh::Comm& comm, const job::Case& settings) {
  std::vector<mesh::Unstructured> zones;
  comm.together([&] { zones = job::read_zones(settings, notes_of(settings, comm)); });
  py::list parts;
  for (const mesh::Unstructured& whole : zones) {
    const auto share = std::make_shared<assembly::Share>(whole, comm.rank(), comm.size());
    const mesh::Unstructured& zone = share->zone;
    const auto rows = [&](const mesh::Elements& elements) {
      const int width = facts(elements.shape).nodes;
      return read_only(view(share, py::dtype::of<int>(), elements.nodes.data(),
                            {{elements.count(), width * py::ssize_t(sizeof(int))}, {width, sizeof(int)}}));
    };
    py::list sections, boundaries;
    for (const mesh::Elements& cells : zone.cells)
      sections.append(py::make_tuple(int(cells.shape), rows(cells)));
    for (const assembly::PartBoundary& numbered : share->part(0).boundaries) {
      const auto& [kind, name, faces] = zone.boundaries[boundaries.size()];
      boundaries.append(py::make_tuple(io::name_of(kind), rows(faces), py::none(), numbered.family, name));
    }
    parts.append(py::make_tuple(
        zone.name, point_rows(std::move(share->zone.points), zone.dim), sections, boundaries,
        read_only(column<std::int64_t>(share, share->node_ids.data(), share->node_ids.size()))));
  }
  return parts;
}

/// Binds what the two assemblers have in common.
template <class Moving>
auto bind_moving(py::module_& module, const char* name) {
  py::class_<Moving, std::shared_ptr<Moving>> bound(module, name);
  const auto on_field = [&](const char* method, auto member) {
    bound.def(method, [member](Moving& self, std::vector<py::array> field, int components) {
      (self.*member)(spans_of(std::move(field)), components);
    });
  };
  on_field("interpolate", &Moving::interpolate);
  on_field("transpose", &Moving::transpose);
  on_field("fill", &Moving::fill);
  return bound.def("move", &Moving::move)
      .def("deform", &Moving::deform)
      .def("update", [](Moving& self,
                        const job::Case& kind) { self.update(assembly::Update(kind.choices("update")[0])); })
      .def("count", [](const Moving& self, int status) { return self.count(Status(status)); })
      .def("describe_orphans", &Moving::describe_orphans)
      .def("uncovered", [](const Moving& self) {
        const auto entries = std::make_shared<std::vector<std::int64_t>>(self.uncovered());
        return column<std::int64_t>(entries, entries->data(), entries->size());
      });
}

}  // namespace

void bind_assemblers(py::module_& module) {
  py::dict statuses;
  for (const auto& [name, status] : job::status_names) statuses[name] = int(status);
  module.attr("statuses") = statuses;

  py::class_<mesh::Comm>(module, "Ranks")
      .def(py::init(&comm_of))
      .def_static("alone", [] { return mesh::Comm(); })
      .def("max", [](const mesh::Comm& self, int value) { return int(self.max(value)); })
      .def("together", &together);
  py::class_<Rigid>(module, "Rigid").def(py::init(&rigid_of)).def("require", &assembly::require_rigid);

  bind_moving<MovingGrid>(module, "MovingGrid")
      .def(py::init<const mesh::Comm&, const mesh::Grid&, const job::Case&, const py::object&>())
      .def("iblank", &MovingGrid::iblank)
      .def("snapshot", &MovingGrid::snapshot);
  bind_moving<MovingParts>(module, "MovingParts")
      .def(py::init(&assemble_parts))
      .def("iblank",
           [](const std::shared_ptr<MovingParts>& self, int part) {
             const auto values = self->iblank(part);
             return read_only(column<std::int8_t>(self, values.data(), values.size()));
           })
      .def("positions", &vectors<&MovingParts::position>)
      .def("wall_corrections", &vectors<&MovingParts::wall_correction>)
      .def("wall_shares", &wall_shares)
      .def("wetted_area", &MovingParts::wetted_area)
      .def("donors", &donors);

  module.def("turn", &turn);
  module.def("read_parts", &read_parts);
}

}  // namespace inlay::python
