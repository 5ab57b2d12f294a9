#include <inlay/flow/couplings.hpp>

#include <cmath>

namespace inlay::flow {

Couplings::Couplings(const mesh::Slots& slots, bool transposed, double least_weight, bool own_only)
    : hierarchy_(&slots.composite().hierarchy()), rows_(slots.own_count()), transposed_(transposed) {
  const auto interpolations = least_weight < 1 ? slots.interpolations() : decltype(slots.interpolations()){};
  for (int slot = 0; slot < slots.count(); ++slot) {
    const mesh::Slots::Share heaviest = slots.representative(slot);
    float rest = 1;
    if (!interpolations.empty()) {
      for (const auto& [cell, turns, weight] : interpolations[slot]) {
        if ((cell == heaviest.slot && turns == heaviest.turns) || std::abs(weight) < least_weight) continue;
        if (!own_only || cell < rows_) shares_.push_back({cell, float(weight), turns});
        rest -= float(weight);
      }
    }
    if (heaviest.slot >= 0 && (!own_only || heaviest.slot < rows_))
      shares_.push_back({heaviest.slot, rest, heaviest.turns});
    starts_.push_back(int(shares_.size()));
  }
}

void Couplings::add_turned(std::span<State> derivatives, int width, Turns turns, float weight,
                           float* block) const {
  for (State& flux : derivatives) hierarchy_->turn_state(flux.data(), -turns.flux);
  for (int e = 0; e < width; ++e) {
    State by_state{};
    for (int v = 0; v < width; ++v) by_state[v] = derivatives[v][e];
    hierarchy_->turn_state(by_state.data(), -turns.state);
    for (int v = 0; v < width; ++v)
      block[transposed_ ? e * width + v : v * width + e] += weight * float(by_state[v]);
  }
}

}  // namespace inlay::flow
