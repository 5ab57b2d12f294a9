#pragma once

#include <stdexcept>

#include "physics/variables.hpp"

namespace inlay::flow {

template <class Kernel>
constexpr std::pair<int, int> outputs_of() {
  if constexpr (requires { Kernel::outputs; }) return Kernel::outputs;
  return {0, Kernel::size};
}

/// The derivatives of a kernel of `Sweep`, for one pack of faces, in reverse mode.
template <class Kernel>
class TapedKernel {
 public:
  static constexpr int size = Kernel::size;
  static constexpr int first_output = outputs_of<Kernel>().first, last_output = outputs_of<Kernel>().second;
  using Weights = std::array<Pack, size>;
  using States = std::array<typename Kernel::template State<Pack>, Kernel::slots>;
  using Metrics = typename Kernel::template Metrics<Pack>;

  static Weights unit(int component) {
    Weights weights;
    INLAY_UNROLL for (int v = 0; v < size; ++v) weights[v] = (v == component ? 1.0 : 0.0) - Pack{};
    return weights;
  }

  /// The derivatives of the flux by the states, with each of its components weighted by `weights`.
  static States pulled_back(const Kernel& kernel, const States& values, const Metrics& metrics,
                            const Weights& weights) {
    KernelTape tape;
    TapeHead head{tape.steps.data(), inputs};
    const auto flux = kernel.flux(recorded(values, head), metrics);
    return play_back(tape, head.next, flux, weights);
  }

  /// Entry [n][v][e] is the derivative of the compact flux's component e by component v of state n. One
  /// recording is played back for each component that the kernel gives.
  [[gnu::flatten]] static auto compact_blocks(Kernel kernel, const States& values, const Metrics& metrics,
                                              double damping) {
    std::array<std::array<std::array<Pack, size>, size>, Kernel::near> blocks;
    KernelTape tape;
    TapeHead head{tape.steps.data(), inputs};
    const auto flux = kernel.compact(recorded(values, head), metrics, damping);
#pragma GCC unroll 1
    for (int e = first_output; e < last_output; ++e) {
      const States row = play_back(tape, head.next, flux, unit(e));
      INLAY_UNROLL for (int n = 0; n < Kernel::near; ++n) {
        INLAY_UNROLL for (int v = 0; v < size; ++v) blocks[n][v][e] = row[n][v];
      }
    }
    return blocks;
  }

 private:
  static constexpr int inputs = Kernel::slots * size;
  using KernelTape = Tape<inputs, Kernel::tape, Kernel::hot>;

  static auto recorded(const States& values, TapeHead& head) {
    std::array<typename Kernel::template State<Taped>, Kernel::slots> states;
    INLAY_UNROLL for (int n = 0; n < Kernel::slots; ++n) {
      INLAY_UNROLL for (int v = 0; v < size; ++v) states[n][v] = {values[n][v], n * size + v, &head};
    }
    return states;
  }

  static States play_back(KernelTape& tape, int end, const std::array<Taped, size>& flux,
                          const Weights& weights) {
    if (end > Kernel::tape) throw std::logic_error("a flux is too long for its tape");
    tape.clear(end);
    INLAY_UNROLL for (int v = first_output; v < last_output; ++v) tape.adjoints[flux[v].entry] += weights[v];
    tape.rewind(end);
    States sums;
    INLAY_UNROLL for (int n = 0; n < Kernel::slots; ++n) {
      INLAY_UNROLL for (int v = 0; v < size; ++v) sums[n][v] = tape.adjoints[n * size + v];
    }
    return sums;
  }
};

}  // namespace inlay::flow
