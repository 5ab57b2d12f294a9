#include "estimate/coarse_donors.hpp"

#include <utility>

namespace inlay::adapt {
namespace {

std::optional<mesh::CellRef> coarse_donor(const mesh::Composite& composite, const mesh::LevelCell& cell) {
  const mesh::Hierarchy& hierarchy = composite.hierarchy();
  const int dim = composite.dim();
  for (const int steps : {-1, 1, -2, 2}) {
    for (int axis = 0; axis < dim; ++axis) {
      const auto next = hierarchy.resolve(cell.moved(axis, steps));
      if (!next || composite.role(*next) != mesh::Role::fringe) continue;
      mesh::LevelCell donor = std::ranges::max(composite.stencil(*next), {}, &mesh::Weighted::weight).cell;
      donor = hierarchy.level_cell(hierarchy.holding(donor).holder);
      if (donor.level < cell.level && composite.role(donor) == mesh::Role::compute &&
          composite.volume(donor) > 1.5 * (1 << dim) * composite.volume(cell)) {
        return hierarchy.find(donor);
      }
    }
  }
  return std::nullopt;
}

}  // namespace

void blame_coarse_donors(const mesh::Partition& partition, const mesh::Composite& composite,
                         std::vector<double>& errors) {
  struct Blame {
    mesh::CellRef donor;
    double error = 0;
  };
  std::vector<Blame> passed;
  partition.comm().together([&] {
    for (std::size_t n = 0; n < errors.size(); ++n) {
      const mesh::LevelCell cell = composite.hierarchy().level_cell(partition.cells()[n]);
      const auto donor = cell.level > 0 ? coarse_donor(composite, cell) : std::nullopt;
      if (donor) passed.push_back({*donor, std::exchange(errors[n], 0)});
    }
  });
  mesh::Field received = mesh::field_on<double>(partition.territory().window());
  for (const Blame& blame : partition.comm().all_gather(std::move(passed))) {
    if (partition.territory().owner(blame.donor) == partition.comm().rank())
      received[blame.donor] += blame.error;
  }
  for (std::size_t n = 0; n < errors.size(); ++n) errors[n] += received[partition.cells()[n]];
}

}  // namespace inlay::adapt
