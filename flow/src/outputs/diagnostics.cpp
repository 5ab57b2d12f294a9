#include <inlay/flow/diagnostics.hpp>

#include <inlay/mesh/ranks/territory.hpp>

#include "outputs/loads.hpp"

namespace inlay::flow {
namespace {

template <class Function>
mesh::Field derived_field(const mesh::Field& state, Function function) {
  mesh::Field field = mesh::field_on<double>(state.boxes);
  for (int b = 0; b < field.blocks.size(); ++b) {
    for (std::size_t n = 0; n < field.blocks[b].size(); ++n) {
      field.blocks[b][n] = function(&state.blocks[b][n * state.components]);
    }
  }
  return field;
}

}  // namespace

Loads measure_loads(const mesh::Comm& comm, const mesh::Grid& grid, const mesh::Overset& overset,
                    const Settings& settings, const mesh::Field& state) {
  const mesh::Composite composite(grid, overset);
  const mesh::Partition partition(comm, composite);
  Operator equations(composite, settings, partition);
  return loads_of(equations, partition.take(state));
}

mesh::Field mach_field(const mesh::Grid& grid, const mesh::Field& state) {
  return derived_field(
      state, [&](const double* q) { return norm(velocity(q, grid.dim)) / sound_speed(q, grid.dim); });
}

mesh::Field entropy_field(const mesh::Grid& grid, const mesh::Field& state) {
  return derived_field(state, [&](const double* q) { return entropy(q, grid.dim); });
}

}  // namespace inlay::flow
