#pragma once

#include <optional>

#include <inlay/flow/operator.hpp>
#include <inlay/flow/solution.hpp>
#include <inlay/mesh/transfer.hpp>

namespace inlay::adapt {

/// What one adjoint makes of the residuals in the children of some cells.
struct WeightedResidual {
  double output = 0;               ///< The objective there, less the weighted residuals.
  std::vector<double> remainders;  ///< For each cell, what a linear adjoint would weigh differently.
};

/// A flow and its adjoints, interpolated to the once-refined grid. Not collective.
class FineFlow {
 public:
  /// The fields of `solution` and the nodes of `fine` must hold the window round the cells that are asked
  /// for. `lift` is that of all walls. The arguments must outlive this.
  FineFlow(const mesh::Composite& coarse, const flow::Solution& solution, double lift, const mesh::Grid& fine,
           const flow::Settings& settings);

  flow::CellDistances& distances() { return *distances_; }

  /// One for each adjoint. One tile of the fine equations exists at a time.
  std::vector<WeightedResidual> weigh(std::span<const mesh::CellRef> cells);

  /// How solving the flow in the first `inner` of `cells` changes the weighted residual of all. Nothing if no
  /// solution is found.
  std::optional<WeightedResidual> solve(std::span<const mesh::CellRef> cells, std::size_t inner, int adjoint);

 private:
  struct Weights {
    flow::Objective objective;
    mesh::Sampler quadratic, linear;
  };

  mesh::LevelCell as_child(const mesh::CellRef& fine_cell) const;
  std::unique_ptr<flow::Operator> on_children(std::span<const mesh::CellRef> parents);
  void add(const flow::Operator& equations, std::span<const double> residual, Weights& weights,
           WeightedResidual& sum) const;

  const mesh::Composite& coarse_;
  const flow::Settings& settings_;
  int dim_;
  double lift_;
  mesh::Composite fine_;
  std::shared_ptr<flow::CellDistances> distances_;
  mesh::Sampler state_;
  std::vector<Weights> adjoints_;
};

}  // namespace inlay::adapt
