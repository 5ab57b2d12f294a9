#include <fmt/format.h>

#include <inlay/assembly/inlay.h>
#include <inlay/assembly/part_assembler.hpp>
#include <inlay/mesh/error.hpp>

using namespace inlay;
using namespace inlay::assembly;

struct inlay_assembler {  // NOLINT(readability-identifier-naming): the name is C's.
  mesh::Comm comm;
  PartOptions options;
  std::vector<Part> parts;
  std::vector<Rigid> motions;
  std::optional<PartAssembler> built;
};

namespace {

using Handle = inlay_assembler;

thread_local std::string message;

template <class Work>
int guarded(const char* function, Work&& work) noexcept {
  message.clear();
  try {
    work();
    return message.empty() ? INLAY_OK : INLAY_ORPHANS;
  } catch (const std::exception& error) {
    message = std::string(function) + ": " + error.what();
    return dynamic_cast<const InputError*>(&error) != nullptr ? INLAY_BAD_INPUT : INLAY_FAILED;
  }
}

template <class T>
T* given(T* pointer, const char* name) {
  if (pointer == nullptr) throw InputError(fmt::format("`{}` is null.", name));
  return pointer;
}

int within(int value, int lo, int hi, const char* name) {
  if (value < lo || value > hi)
    throw InputError(fmt::format("`{}` is {}, and must be from {} to {}.", name, value, lo, hi));
  return value;
}

int counted(int count) { return within(count, 0, std::numeric_limits<int>::max(), "count"); }

std::vector<Part>& open_parts(Handle* handle) {
  if (given(handle, "assembler")->built) throw InputError("Parts cannot be changed after the first update.");
  return handle->parts;
}

Part& last_part(Handle* handle) {
  if (open_parts(handle).empty()) throw InputError("No part has been added.");
  return handle->parts.back();
}

PartAssembler& built(Handle* handle) {
  if (!given(handle, "assembler")->built) throw InputError("Call inlay_update first.");
  return *handle->built;
}

/// Checks that the part has `count` points.
PartAssembler& with_points(Handle* handle, int part, int count) {
  if (const auto points = std::ssize(built(handle).iblank(part)); points != count)
    throw InputError(fmt::format("Part {} has {} points, not {}.", part, points, count));
  return built(handle);
}

Part block_part(Handle* handle, int grid, const int* node_counts) {
  Part part{grid};
  for (int a = 0; a < given(handle, "assembler")->options.dim; ++a)
    part.node_counts[a] = within(given(node_counts, "node_counts")[a], 2, 1 << 28, "node_counts");
  return part;
}

Section section_of(int shape, int count, const int* nodes) {
  const auto known = mesh::Shape(within(shape, INLAY_SEGMENT, INLAY_HEXAHEDRON, "shape"));
  return {known,
          {counted(count) == 0 ? nodes : given(nodes, "nodes"), std::size_t(count) * facts(known).nodes}};
}

mesh::BoundaryKind kind_of(int kind) {
  return within(kind, INLAY_WALL, INLAY_OVERSET, "kind") == INLAY_WALL ? mesh::BoundaryKind::wall
                                                                       : mesh::BoundaryKind::overset;
}

/// A null array is left empty, so that the assembler refuses it on all ranks.
std::vector<std::span<double>> arrays_of(Handle* handle, double* const* values, int components) {
  std::vector<std::span<double>> arrays(built(handle).part_count());
  for (int p = 0; p < arrays.size() && values != nullptr && components > 0; ++p) {
    if (values[p] != nullptr) arrays[p] = {values[p], built(handle).iblank(p).size() * components};
  }
  return arrays;
}

}  // namespace

const char* inlay_message() { return message.c_str(); }

int inlay_create(int comm, int dim, int centring, int layers, int cutter, Handle** made) {
  return guarded(__func__, [&] {
    *given(made, "made") = nullptr;
    const PartOptions options{
        within(dim, 2, 3, "dim"), Centring(within(centring, INLAY_NODES, INLAY_CELLS, "centring")),
        within(layers, 1, 16, "layers"), Cutter(within(cutter, INLAY_AUTOMATIC, INLAY_FLOOD, "cutter"))};
    *made = new Handle{comm == INLAY_ALONE ? mesh::Comm() : mesh::Comm::from_handle(comm), options};
  });
}

void inlay_destroy(Handle* assembler) { delete assembler; }

int inlay_add_cartesian(Handle* assembler, int grid, const int* node_counts, const double* origin,
                        const double* spacing) {
  return guarded(__func__, [&] {
    Part part = block_part(assembler, grid, node_counts);
    for (int a = 0; a < assembler->options.dim; ++a) {
      part.origin[a] = given(origin, "origin")[a];
      part.spacing[a] = given(spacing, "spacing")[a];
    }
    open_parts(assembler).push_back(part);
  });
}

int inlay_add_structured(Handle* assembler, int grid, const int* node_counts, const double* x,
                         const double* y, const double* z, int stride) {
  return guarded(__func__, [&] {
    Part part = block_part(assembler, grid, node_counts);
    part.coordinates = {given(x, "x"), y, z, stride};
    open_parts(assembler).push_back(part);
  });
}

int inlay_add_unstructured(Handle* assembler, int grid, int node_count, const double* x, const double* y,
                           const double* z, int stride, int first_index) {
  return guarded(__func__, [&] {
    open_parts(assembler).push_back({.grid = grid,
                                     .coordinates = {x, y, z, stride},
                                     .node_count = counted(node_count),
                                     .first_index = within(first_index, 0, 1, "first_index")});
  });
}

int inlay_add_elements(Handle* assembler, int shape, int count, const int* nodes) {
  return guarded(__func__, [&] { last_part(assembler).sections.push_back(section_of(shape, count, nodes)); });
}

int inlay_add_faces(Handle* assembler, int kind, int family, int shape, int count, const int* nodes) {
  return guarded(__func__, [&] {
    last_part(assembler).boundaries.push_back({kind_of(kind), family, section_of(shape, count, nodes)});
  });
}

int inlay_add_side(Handle* assembler, int kind, int family, int side) {
  return guarded(__func__, [&] {
    const mesh::Face face{within(side, INLAY_IMIN, INLAY_KMAX, "side") / 2, side % 2 == 1};
    last_part(assembler).boundaries.push_back({kind_of(kind), family, {}, face});
  });
}

int inlay_set_node_ids(Handle* assembler, int count, const int64_t* ids) {
  return guarded(__func__,
                 [&] { last_part(assembler).node_ids = {given(ids, "ids"), std::size_t(counted(count))}; });
}

int inlay_move(Handle* assembler, int grid, const double* rotation, const double* shift) {
  return guarded(__func__, [&] {
    Rigid motion;
    for (int n = 0; n < 9; ++n) motion.rows[n / 3][n % 3] = given(rotation, "rotation")[n];
    for (int a = 0; a < 3; ++a) motion.shift[a] = given(shift, "shift")[a];
    if (given(assembler, "assembler")->built) return assembler->built->move(grid, motion);
    require_rigid(motion, assembler->options.dim);
    if (within(grid, 0, 65535, "grid") >= assembler->motions.size()) assembler->motions.resize(grid + 1);
    assembler->motions[grid] = motion;
  });
}

int inlay_deform(Handle* assembler, int grid) {
  return guarded(__func__, [&] {
    if (given(assembler, "assembler")->built) assembler->built->deform(grid);
  });
}

int inlay_update(Handle* assembler, int kind) {
  return guarded(__func__, [&] {
    const auto update = Update(within(kind, INLAY_FROZEN, INLAY_FULL, "kind"));
    if (given(assembler, "assembler")->built) {
      assembler->built->update(update);
    } else {
      assembler->built.emplace(assembler->comm, assembler->parts, assembler->options, assembler->motions);
    }
    message = assembler->built->describe_orphans();
  });
}

int inlay_iblank(Handle* assembler, int part, int count, int* iblank) {
  return guarded(__func__, [&] {
    const auto statuses = with_points(assembler, part, count).iblank(part);
    for (int n = 0; n < count; ++n) given(iblank, "iblank")[n] = int(statuses[n]);
  });
}

int inlay_wall_corrections(Handle* assembler, int part, int count, double* moves) {
  return guarded(__func__, [&] {
    const PartAssembler& parts = with_points(assembler, part, count);
    for (int n = 0; n < count; ++n) {
      const Point move = parts.wall_correction(part, n);
      std::ranges::copy(std::array{move.x, move.y, move.z}, given(moves, "moves") + 3 * std::ptrdiff_t(n));
    }
  });
}

int inlay_wall_shares(Handle* assembler, int part, int64_t room, double* shares, int64_t* count) {
  return guarded(__func__, [&] {
    const auto faces = built(assembler).wall_shares(part);
    *given(count, "count") = std::ssize(faces);
    for (std::int64_t n = 0; n < std::min(room, *count); ++n) {
      const auto& [area, moment, wetted] = faces[n];
      std::ranges::copy(std::array{area.x, area.y, area.z, moment.x, moment.y, moment.z, wetted},
                        given(shares, "shares") + 7 * n);
    }
  });
}

int inlay_wetted_area(Handle* assembler, double* area) {
  return guarded(__func__, [&] { *given(area, "area") = built(assembler).wetted_area(); });
}

int inlay_donors(Handle* assembler, int64_t room, int* places, double* weights, int64_t* count) {
  return guarded(__func__, [&] {
    const auto& terms = built(assembler).donors();
    *given(count, "count") = std::ssize(terms);
    for (std::int64_t n = 0; n < std::min(room, *count); ++n) {
      const auto& [entry, donor, weight] = terms[n];
      std::ranges::copy(std::array{array_of(entry), int(index_of(entry)), donor.rank, array_of(donor.entry),
                                   int(index_of(donor.entry))},
                        given(places, "places") + 5 * n);
      given(weights, "weights")[n] = weight;
    }
  });
}

int inlay_uncovered(Handle* assembler, int64_t room, int* places, int64_t* count) {
  return guarded(__func__, [&] {
    const auto& entries = built(assembler).uncovered();
    *given(count, "count") = std::ssize(entries);
    for (std::int64_t n = 0; n < std::min(room, *count); ++n)
      std::ranges::copy(std::array{array_of(entries[n]), int(index_of(entries[n]))},
                        given(places, "places") + 2 * n);
  });
}

int inlay_interpolate(Handle* assembler, double* const* values, int components) {
  return guarded(__func__,
                 [&] { built(assembler).interpolate(arrays_of(assembler, values, components), components); });
}

int inlay_transpose(Handle* assembler, double* const* values, int components) {
  return guarded(__func__,
                 [&] { built(assembler).transpose(arrays_of(assembler, values, components), components); });
}

int inlay_fill(Handle* assembler, double* const* values, int components) {
  return guarded(__func__,
                 [&] { built(assembler).fill(arrays_of(assembler, values, components), components); });
}
