#include <inlay/flow/couplings.hpp>

#include <cmath>

namespace inlay::flow {

Couplings::Couplings(const mesh::Slots& slots, bool transposed, double least_weight, bool own_only)
    : rows_(slots.own_count()), transposed_(transposed) {
  const auto interpolations = least_weight < 1 ? slots.interpolations() : decltype(slots.interpolations()){};
  for (int slot = 0; slot < slots.count(); ++slot) {
    const int heaviest = slots.representative(slot);
    float rest = 1;
    if (!interpolations.empty()) {
      for (const auto& [cell, weight] : interpolations[slot]) {
        if (cell == heaviest || std::abs(weight) < least_weight) continue;
        if (!own_only || cell < rows_) shares_.push_back({cell, float(weight)});
        rest -= float(weight);
      }
    }
    if (heaviest >= 0 && (!own_only || heaviest < rows_)) shares_.push_back({heaviest, rest});
    starts_.push_back(int(shares_.size()));
  }
}

}  // namespace inlay::flow
