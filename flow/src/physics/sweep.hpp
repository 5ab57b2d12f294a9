#pragma once

#include <inlay/flow/term.hpp>

#include "physics/taped_kernel.hpp"

namespace inlay::flow {

/// Runs a kernel over packs of faces. The kernel is written once, for any scalar, and gives:
///
///     State<T>                    the `Primitive` variables that it reads, with `size` components
///     Metrics<T>                  what is constant at a face: a struct that holds nothing but T
///     slots                       how many states one face reads
///     near                        how many of the first states the compact Jacobian holds
///     outputs                     optional: the half-open range of the flux's components that are not zero
///     added                       optional: a variable that adds to the weight of a second difference
///     tape                        a bound on its inputs and operations together
///     hot                         whether it runs on most faces, and so is worth a long compilation
///     flux(q, face)               the flux that leaves the first target and enters the second
///     compact(q, face, damping)   its nearest-neighbour form; with a damping of 1, the first-order flux
///     first_order(q, face)        optional: the first-order flux, where it is another
template <class Kernel>
class Sweep final : public Term {
 public:
  static constexpr int size = Kernel::size, slot_count = Kernel::slots;
  template <class T>
  using States = std::array<typename Kernel::template State<T>, slot_count>;
  template <class T>
  using Metrics = typename Kernel::template Metrics<T>;

  Sweep(Kernel kernel, int stride, int nowhere) : kernel_(kernel), stride_(stride), nowhere_(nowhere) {}

  /// A negative target is none.
  void add(const std::array<int, slot_count>& slots, int from, int to, const Metrics<double>& metrics) {
    INLAY_ASSERT(from >= 0 && std::ranges::min(slots) >= 0);
    const int lane = count_++ % lanes;
    if (lane == 0) {
      // Unused lanes repeat the first face, to no effect.
      Group& fresh = groups_.emplace_back();
      for (int n = 0; n < slot_count; ++n) fresh.slots[n].fill(slots[n]);
      for (LaneSlots& targets : fresh.targets) targets.fill(nowhere_);
      for (int other = 1; other < lanes; ++other) simd::set_lane(fresh.metrics, other, metrics);
    }
    Group& group = groups_.back();
    for (int n = 0; n < slot_count; ++n) group.slots[n][lane] = slots[n];
    group.targets[0][lane] = from;
    group.targets[1][lane] = to >= 0 ? to : nowhere_;
    simd::set_lane(group.metrics, lane, metrics);
  }

  int count() const { return count_; }
  void shrink() { groups_.shrink_to_fit(); }

  void set_aids(const Aids& aids) override {
    if constexpr (requires { kernel_.added; }) kernel_.added = aids.dissipation;
    lag_ = aids.lag;
  }

  std::unique_ptr<Term> split_off_interior(int own_count) override {
    const auto is_interior = [&](const Group& group) {
      return std::ranges::all_of(group.slots,
                                 [&](const LaneSlots& some) { return std::ranges::max(some) < own_count; });
    };
    auto interior = std::make_unique<Sweep>(kernel_, int(stride_), nowhere_);
    std::ranges::remove_copy_if(groups_, std::back_inserter(interior->groups_), is_interior);
    std::erase_if(groups_, std::not_fn(is_interior));
    std::swap(groups_, interior->groups_);
    shrink();
    interior->shrink();
    return interior;
  }

  void residual(const double* q, double* r, Scheme scheme) const override {
    if (scheme == Scheme::first_order) return sum_fluxes<true>(q, r);
    if constexpr (Kernel::hot) {
      if (scheme == Scheme::second_order_scalar) return sum_fluxes_one_by_one(q, r);
    }
    sum_fluxes<false>(q, r);
  }

  void linearize(const double* q) override {
    if constexpr (keeps_gradient) {
      gradients_.resize(groups_.size());
      for (std::size_t at = 0; at < groups_.size(); ++at) {
        States<Pack>& slopes = gradients_[at] = gradient(q, groups_[at]);
        if (lag_ == 0) continue;
        const auto lagged =
            Reverse::compact_blocks(kernel_, load_states(q, groups_[at]), groups_[at].metrics, 0);
        for (int n = 0; n < Kernel::near; ++n) {
          for (int v = 0; v < size; ++v) slopes[n][v] += lag_ * (lagged[n][v][first_output] - slopes[n][v]);
        }
      }
    }
  }

  void tangent(const double* q, const double* dq, double* dr) const override {
    if constexpr (keeps_gradient) {
      multiply_gradients(dq, dr);
    } else {
      run_duals(q, dq, dr);
    }
  }

  void adjoint(const double* q, const double* weights, double* out) const override {
    if constexpr (keeps_gradient) {
      spread_gradients(weights, out);
    } else {
      run_tapes(q, weights, out);
    }
  }

  void compact_jacobian(const double* q, double damping, const JacobianSink& sink) const override {
    for (const Group& group : groups_) {
      const auto blocks = Reverse::compact_blocks(kernel_, load_states(q, group), group.metrics, damping);
      for (int lane = 0; lane < lanes; ++lane) {
        for (int n = 0; n < Kernel::near; ++n) add_block(sink, group, lane, n, blocks);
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
  using Reverse = TapedKernel<Kernel>;
  static constexpr int first_output = Reverse::first_output, last_output = Reverse::last_output;
  /// The Jacobian of a single equation is small enough to store, and then far cheaper to apply.
  static constexpr bool keeps_gradient = last_output - first_output == 1;

  struct Group {
    Metrics<Pack> metrics;
    std::array<LaneSlots, slot_count> slots;
    std::array<LaneSlots, 2> targets;
  };

  States<Pack> load_states(const double* q, const Group& group) const {
    States<Pack> states;
    INLAY_UNROLL for (int n = 0; n < slot_count; ++n)
        states[n] = {simd::gather<size>(q, stride_, group.slots[n])};
    return states;
  }

  void scatter(double* r, const Group& group, const std::array<Pack, size>& flux) const {
    simd::scatter_add<size>(r, stride_, group.targets[0], flux, 1);
    simd::scatter_add<size>(r, stride_, group.targets[1], flux, -1);
  }

  template <bool FirstOrder>
  [[gnu::flatten]] void sum_fluxes(const double* q, double* r) const {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      const States<Pack> states = load_states(q, group);
      if constexpr (!FirstOrder) {
        scatter(r, group, kernel.flux(states, group.metrics));
      } else if constexpr (requires { kernel.first_order(states, group.metrics); }) {
        scatter(r, group, kernel.first_order(states, group.metrics));
      } else {
        scatter(r, group, kernel.compact(states, group.metrics, 1.0));
      }
    }
  }

  [[gnu::flatten]] void sum_fluxes_one_by_one(const double* q, double* r) const {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      for (int lane = 0; lane < lanes; ++lane) {
        States<double> states;
        INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
          INLAY_UNROLL for (int v = 0; v < size; ++v) states[n][v] = q[group.slots[n][lane] * stride_ + v];
        }
        const auto flux = kernel.flux(states, simd::lane_of<Metrics<double>>(group.metrics, lane));
        INLAY_UNROLL for (int v = 0; v < size; ++v) r[group.targets[0][lane] * stride_ + v] += flux[v];
        INLAY_UNROLL for (int v = 0; v < size; ++v) r[group.targets[1][lane] * stride_ + v] -= flux[v];
      }
    }
  }

  [[gnu::flatten]] void run_duals(const double* q, const double* dq, double* dr) const {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      const States<Pack> values = load_states(q, group), slopes = load_states(dq, group);
      States<Dual> states;
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        INLAY_UNROLL for (int v = 0; v < size; ++v) states[n][v] = {values[n][v], slopes[n][v]};
      }
      const auto flux = kernel.flux(states, group.metrics);
      std::array<Pack, size> change;
      INLAY_UNROLL for (int v = 0; v < size; ++v) change[v] = flux[v].slope;
      scatter(dr, group, change);
    }
  }

  [[gnu::flatten]] void run_tapes(const double* q, const double* weights, double* out) const {
    const Kernel kernel = kernel_;
    for (const Group& group : groups_) {
      auto weight = simd::gather<size>(weights, stride_, group.targets[0]);
      const auto to = simd::gather<size>(weights, stride_, group.targets[1]);
      INLAY_UNROLL for (int v = 0; v < size; ++v) weight[v] -= to[v];
      const States<Pack> sums = Reverse::pulled_back(kernel, load_states(q, group), group.metrics, weight);
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n)
          simd::scatter_add<size>(out, stride_, group.slots[n], sums[n]);
    }
  }

  [[gnu::flatten]] States<Pack> gradient(const double* q, const Group& group) const {
    return Reverse::pulled_back(kernel_, load_states(q, group), group.metrics, Reverse::unit(first_output));
  }

  [[gnu::flatten]] void multiply_gradients(const double* dq, double* dr) const {
    for (std::size_t at = 0; at < groups_.size(); ++at) {
      const Group& group = groups_[at];
      Pack change{};
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        const auto slopes = simd::gather<size>(dq, stride_, group.slots[n]);
        INLAY_UNROLL for (int v = 0; v < size; ++v) change += gradients_[at][n][v] * slopes[v];
      }
      INLAY_UNROLL for (int lane = 0; lane < lanes; ++lane) {
        dr[group.targets[0][lane] * stride_ + first_output] += change[lane];
        dr[group.targets[1][lane] * stride_ + first_output] -= change[lane];
      }
    }
  }

  [[gnu::flatten]] void spread_gradients(const double* weights, double* out) const {
    for (std::size_t at = 0; at < groups_.size(); ++at) {
      const Group& group = groups_[at];
      const Pack weight = simd::gather<size>(weights, stride_, group.targets[0])[first_output] -
                          simd::gather<size>(weights, stride_, group.targets[1])[first_output];
      INLAY_UNROLL for (int n = 0; n < slot_count; ++n) {
        std::array<Pack, size> sums;
        INLAY_UNROLL for (int v = 0; v < size; ++v) sums[v] = weight * gradients_[at][n][v];
        simd::scatter_add<size>(out, stride_, group.slots[n], sums);
      }
    }
  }

  /// Adds one lane's derivatives by state `n` to the matrix.
  template <class Blocks>
  void add_block(const JacobianSink& sink, const Group& group, int lane, int n, const Blocks& blocks) const {
    for (int side = 0; side < 2; ++side) {
      const auto add = [&](int row, int column, float share, Couplings::Turns turns) {
        float* sum = sink.matrix.block(sink.matrix.pattern.find(row, column));
        const float weight = side == 0 ? share : -share;
        if (turns.flux != 0 || turns.state != 0) return add_turned(sink, blocks[n], lane, turns, weight, sum);
        const std::size_t by_state = sink.couplings.transposed() ? 1 : stride_,
                          by_flux = stride_ + 1 - by_state;
        INLAY_UNROLL for (int v = 0; v < size; ++v) {
          INLAY_UNROLL for (int e = first_output; e < last_output; ++e) {
            sum[v * by_state + e * by_flux] += weight * float(blocks[n][v][e][lane]);
          }
        }
      };
      sink.couplings.for_each(group.targets[side][lane], group.slots[n][lane], add);
    }
  }

  template <class Block>
  [[gnu::noinline]] void add_turned(const JacobianSink& sink, const Block& block, int lane,
                                    Couplings::Turns turns, float weight, float* sum) const {
    std::array<State, std::tuple_size_v<State>> derivatives{};
    for (int v = 0; v < size; ++v) {
      for (int e = first_output; e < last_output; ++e) derivatives[v][e] = block[v][e][lane];
    }
    sink.couplings.add_turned(derivatives, int(stride_), turns, weight, sum);
  }

  Kernel kernel_;
  std::size_t stride_;
  int nowhere_;
  int count_ = 0;
  std::vector<Group> groups_;
  double lag_ = 0;
  std::vector<States<Pack>> gradients_;  // For each group, if it is kept.
};

}  // namespace inlay::flow
