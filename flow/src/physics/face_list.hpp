#pragma once

#include <bit>

#include "physics/models.hpp"
#include "physics/sweep.hpp"

namespace inlay::flow {

/// Takes the faces of one kernel from a builder, and makes a `Sweep` of them. If the context has a
/// `transpose`, it differentiates their weighted fluxes by their metrics instead, and hands that back face by
/// face.
template <class Kernel>
class FaceList {
 public:
  using Metrics = typename Kernel::template Metrics<double>;
  using Slots = std::array<int, Kernel::slots>;

  FaceList(Kernel kernel, int stride, const ModelContext& context)
      : kernel_(kernel),
        stride_(stride),
        transpose_(context.transpose),
        sweep_(kernel, stride, context.shared.nowhere) {}

  /// As `Sweep::add`. `pull_back(derivatives, nodes)` is the transpose of what made the metrics. It is called
  /// later, and must not refer to the caller's variables.
  template <class PullBack>
  void add(const Slots& slots, int from, int to, const Metrics& metrics, const PullBack& pull_back) {
    if (transpose_ == nullptr) return sweep_.add(slots, from, to, metrics);
    waiting_.push_back({slots, from, to, metrics, pull_back});
    if (waiting_.size() == lanes) differentiate();
  }

  void finish(std::vector<std::unique_ptr<Term>>& terms) {
    if (!waiting_.empty()) differentiate();
    sweep_.shrink();
    if (sweep_.count() > 0) terms.push_back(std::make_unique<Sweep<Kernel>>(std::move(sweep_)));
  }

 private:
  static constexpr int size = Kernel::size, metric_count = sizeof(Metrics) / sizeof(double);
  static constexpr int inputs = metric_count + Kernel::slots * size, capacity = inputs + 3 * Kernel::tape;
  using Numbers = std::array<double, metric_count>;

  struct Face {
    Slots slots;
    int from, to;
    Metrics metrics;
    std::function<void(const Metrics&, mesh::MetricsTranspose&)> pull_back;
  };

  /// The same flux as the sweep's, with the metrics on the tape too.
  void differentiate() {
    if (!tape_) tape_ = std::make_unique<Tape<inputs, capacity, false>>();
    TapeHead head{tape_->steps.data(), inputs};
    std::array<Taped, metric_count> metrics;
    std::array<typename Kernel::template State<Taped>, Kernel::slots> states;
    std::array<Pack, size> weights;
    int entry = 0;
    for (Taped& number : metrics) number = Taped{Pack{}, entry++, &head};
    for (auto& state : states) {
      for (Taped& number : state) number = Taped{Pack{}, entry++, &head};
    }
    for (int lane = 0; lane < lanes; ++lane) {
      const Face& face = waiting_[lane < waiting_.size() ? lane : 0];
      const auto numbers = std::bit_cast<Numbers>(face.metrics);
      for (int n = 0; n < metric_count; ++n) metrics[n].value[lane] = numbers[n];
      for (int v = 0; v < size; ++v) {
        for (int n = 0; n < Kernel::slots; ++n)
          states[n][v].value[lane] = at(transpose_->q, face.slots[n], v);
        weights[v][lane] =
            at(transpose_->weights, face.from, v) - (face.to >= 0 ? at(transpose_->weights, face.to, v) : 0);
      }
    }

    const auto flux = kernel_.flux(states, std::bit_cast<typename Kernel::template Metrics<Taped>>(metrics));
    if (head.next > capacity) throw std::logic_error("a flux is too long for its tape");
    tape_->clear(head.next);
    const auto [first, last] = outputs_of<Kernel>();
    for (int v = first; v < last; ++v) tape_->adjoints[flux[v].entry] += weights[v];
    tape_->rewind(head.next);

    for (int lane = 0; lane < waiting_.size(); ++lane) {
      Numbers derivatives;
      for (int n = 0; n < metric_count; ++n) derivatives[n] = tape_->adjoints[n][lane];
      waiting_[lane].pull_back(std::bit_cast<Metrics>(derivatives), transpose_->nodes);
    }
    waiting_.clear();
  }

  double at(const double* values, int slot, int component) const {
    return values[slot * stride_ + component];
  }

  Kernel kernel_;
  std::size_t stride_;
  Transpose* transpose_;
  Sweep<Kernel> sweep_;
  std::vector<Face> waiting_;
  std::unique_ptr<Tape<inputs, capacity, false>> tape_;
};

}  // namespace inlay::flow
