#pragma once

#include <stdexcept>

#include <inlay/flow/derivatives.hpp>
#include <inlay/flow/term.hpp>

// Kernels are short loops over components; unrolled, their arrays live in registers.
#define INLAY_UNROLL _Pragma("GCC unroll 16")

namespace inlay::flow {

/// Runs a kernel over packs of faces. The kernel is written once, for any scalar, and gives:
///
///     size, slots, constants   how many components, states and numbers one face has
///     near                     how many of the first states the compact Jacobian holds
///     tape                     a bound on its inputs and operations together
///     hot                      whether it runs on most faces, and so is worth a long compilation
///     flux(q, g)               the flux that leaves the first target and enters the second
///     compact(q, g, damping)   its nearest-neighbour form; with a damping of 1, the first-order flux
///     first_order(q, g)        optional: the first-order flux, where it is another
template <class Kernel>
class Sweep final : public Term {
 public:
  static constexpr int size = Kernel::size, slot_count = Kernel::slots;
  template <class T>
  using States = std::array<std::array<T, size>, slot_count>;
  using Constants = std::array<double, Kernel::constants>;

  Sweep(Kernel kernel, int stride, int nowhere) : kernel_(kernel), stride_(stride), nowhere_(nowhere) {}

  /// A negative target is none.
  void add(const std::array<int, slot_count>& slots, int from, int to, const Constants& constants) {
    const int lane = count_++ % lanes;
    if (lane == 0) {
      // Unused lanes repeat the first face, to no effect.
      Group& fresh = groups_.emplace_back();
      for (int n = 0; n < slot_count; ++n) fresh.slots[n].fill(slots[n]);
      for (LaneSlots& targets : fresh.targets) targets.fill(nowhere_);
    }
    Group& group = groups_.back();
    for (int n = 0; n < slot_count; ++n) group.slots[n][lane] = slots[n];
    group.targets[0][lane] = from;
    group.targets[1][lane] = to >= 0 ? to : nowhere_;
    set_constants(count_ - 1, constants);
  }

  void set_constants(int face, const Constants& constants) {
    for (int n = 0; n < Kernel::constants; ++n) {
      Pack& constant = groups_[face / lanes].constants[n];
      if (face % lanes == 0) constant = constants[n] - Pack{};
      constant[face % lanes] = constants[n];
    }
  }

  int count() const { return count_; }
  int slot(int face, int n) const { return groups_[face / lanes].slots[n][face % lanes]; }
  void shrink() { groups_.shrink_to_fit(); }

  void residual(const double* q, double* r, Scheme scheme) const override {
    if (scheme == Scheme::first_order) return sum_fluxes<true>(q, r);
    if constexpr (Kernel::hot) {
      if (scheme == Scheme::second_order_scalar) return sum_fluxes_one_by_one(q, r);
    }
    sum_fluxes<false>(q, r);
  }

  [[gnu::flatten]] void tangent(const double* q, const double* dq, double* dr) const override {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      const States<Pack> values = load_states(q, group), slopes = load_states(dq, group);
      States<Dual> states;
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        INLAY_UNROLL for (int v = 0; v < size; ++v) states[n][v] = {values[n][v], slopes[n][v]};
      }
      const auto flux = kernel.flux(states, group.constants);
      std::array<Pack, size> change;
      INLAY_UNROLL for (int v = 0; v < size; ++v) change[v] = flux[v].slope;
      scatter(dr, group, change);
    }
  }

  [[gnu::flatten]] void adjoint(const double* q, const double* weights, double* out) const override {
    constexpr int inputs = slot_count * size;
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      Tape<inputs, Kernel::tape, Kernel::hot> tape;
      TapeHead head{tape.steps.data(), inputs};
      const States<Pack> values = load_states(q, group);
      States<Taped> states;
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        INLAY_UNROLL for (int v = 0; v < size; ++v) states[n][v] = {values[n][v], n * size + v, &head};
      }
      const auto flux = kernel.flux(states, group.constants);
      if (head.next > Kernel::tape) throw std::logic_error("a flux is too long for its tape");
      const auto from = load<size>(weights, stride_, group.targets[0]);
      const auto to = load<size>(weights, stride_, group.targets[1]);
      tape.clear(head.next);
      INLAY_UNROLL for (int v = 0; v < size; ++v) tape.adjoints[flux[v].entry] += from[v] - to[v];
      tape.rewind(head.next);
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        std::array<Pack, size> sums;
        INLAY_UNROLL for (int v = 0; v < size; ++v) sums[v] = tape.adjoints[n * size + v];
        flow::add<size>(out, stride_, group.slots[n], sums);
      }
    }
  }

  void compact_jacobian(const double* q, double damping, const JacobianSink& sink) const override {
    for (const Group& group : groups_) {
      const auto blocks = compact_blocks(load_states(q, group), group, damping);
      for (int lane = 0; lane < lanes; ++lane) {
        for (int n = 0; n < Kernel::near; ++n) {
          std::array<float, size * size> block;
          INLAY_UNROLL for (int v = 0; v < size; ++v) {
            INLAY_UNROLL for (int e = 0; e < size; ++e) {
              block[v * size + e] =
                  float(sink.couplings.transposed() ? blocks[n][e][v][lane] : blocks[n][v][e][lane]);
            }
          }
          add_block(sink, group.targets[0][lane], group.slots[n][lane], block, 1);
          add_block(sink, group.targets[1][lane], group.slots[n][lane], block, -1);
        }
      }
    }
  }

  void couplings(const std::function<void(int, int)>& visit) const override {
    for (const Group& group : groups_) {
      for (int lane = 0; lane < lanes; ++lane) {
        for (int n = 0; n < Kernel::near; ++n) {
          for (const LaneSlots& targets : group.targets) visit(targets[lane], group.slots[n][lane]);
        }
      }
    }
  }

 private:
  struct Group {
    std::array<Pack, Kernel::constants> constants;
    std::array<LaneSlots, slot_count> slots;
    std::array<LaneSlots, 2> targets;
  };

  States<Pack> load_states(const double* q, const Group& group) const {
    States<Pack> states;
    INLAY_UNROLL for (int n = 0; n < slot_count; ++n) states[n] = load<size>(q, stride_, group.slots[n]);
    return states;
  }

  void scatter(double* r, const Group& group, const std::array<Pack, size>& flux) const {
    flow::add<size>(r, stride_, group.targets[0], flux, 1);
    flow::add<size>(r, stride_, group.targets[1], flux, -1);
  }

  template <bool FirstOrder>
  [[gnu::flatten]] void sum_fluxes(const double* q, double* r) const {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      const States<Pack> states = load_states(q, group);
      if constexpr (!FirstOrder) {
        scatter(r, group, kernel.flux(states, group.constants));
      } else if constexpr (requires { kernel.first_order(states, group.constants); }) {
        scatter(r, group, kernel.first_order(states, group.constants));
      } else {
        scatter(r, group, kernel.compact(states, group.constants, 1.0));
      }
    }
  }

  [[gnu::flatten]] void sum_fluxes_one_by_one(const double* q, double* r) const {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      for (int lane = 0; lane < lanes; ++lane) {
        States<double> states;
        Constants constants;
        INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
          INLAY_UNROLL for (int v = 0; v < size; ++v) states[n][v] = q[group.slots[n][lane] * stride_ + v];
        }
        INLAY_UNROLL for (int n = 0; n < Kernel::constants; ++n) constants[n] = group.constants[n][lane];
        const auto flux = kernel.flux(states, constants);
        INLAY_UNROLL for (int v = 0; v < size; ++v) r[group.targets[0][lane] * stride_ + v] += flux[v];
        INLAY_UNROLL for (int v = 0; v < size; ++v) r[group.targets[1][lane] * stride_ + v] -= flux[v];
      }
    }
  }

  /// Entry [n][v][e] is the derivative of flux component e by component v of state n.
  [[gnu::flatten]] auto compact_blocks(const States<Pack>& values, const Group& group, double damping) const {
    std::array<std::array<std::array<Pack, size>, size>, Kernel::near> blocks;
    const Kernel kernel = kernel_;
#pragma GCC unroll 1
    for (int seed = 0; seed < Kernel::near * size; ++seed) {
      States<Dual> states;
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        INLAY_UNROLL for (int v = 0; v < size; ++v) {
          states[n][v] = {values[n][v], (n < Kernel::near && seed == n * size + v ? 1.0 : 0.0) - Pack{}};
        }
      }
      const auto flux = kernel.compact(states, group.constants, damping);
      INLAY_UNROLL for (int e = 0; e < size; ++e) blocks[seed / size][seed % size][e] = flux[e].slope;
    }
    return blocks;
  }

  void add_block(const JacobianSink& sink, int target, int slot, const std::array<float, size * size>& block,
                 float sign) const {
    sink.couplings.for_each(target, slot, [&](int row, int column, float weight) {
      float* sum = sink.matrix.block(sink.matrix.pattern.find(row, column));
      INLAY_UNROLL for (int v = 0; v < size; ++v) {
        INLAY_UNROLL for (int e = 0; e < size; ++e) sum[v * stride_ + e] +=
            sign * weight * block[v * size + e];
      }
    });
  }

  Kernel kernel_;
  std::size_t stride_;
  int nowhere_;
  int count_ = 0;
  std::vector<Group> groups_;
};

/// Moves a finished sweep into a list of terms, unless it is empty.
template <class Kernel>
void hand_over(Sweep<Kernel>& sweep, std::vector<std::unique_ptr<Term>>& terms) {
  sweep.shrink();
  if (sweep.count() > 0) terms.push_back(std::make_unique<Sweep<Kernel>>(std::move(sweep)));
}

}  // namespace inlay::flow
