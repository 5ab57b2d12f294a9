#include <inlay/adapt/estimate.hpp>

#include <inlay/adapt/smoothing.hpp>
#include <inlay/flow/operator.hpp>
#include <inlay/mesh/transfer.hpp>

namespace inlay::adapt {
namespace {

constexpr std::size_t fine_cells_per_tile = 32768;

/// Roache's factor for error bands. Shocks and trailing edges converge at less than second order.
constexpr double safety = 1.25;

/// The remainder is rough from cell to cell. Unsmoothed, it splinters the patches, whose edges then make
/// error.
constexpr int smoothing_passes = 4;

/// What one adjoint gathers over this rank's tiles.
struct Weighing {
  const flow::Adjoint& adjoint;
  mesh::Sampler quadratic, linear;
  double fine_output = 0, weighted_residual = 0, remainder = 0;
  std::vector<double> doubts;  // Each cell's part of the remainder.
};

class TileEstimator {
 public:
  TileEstimator(const Cycle& cycle, const mesh::Grid& fine, const flow::Settings& settings)
      : cycle_(cycle),
        settings_(settings),
        dim_(fine.dim),
        coarse_(cycle.grid, cycle.overset),
        fine_(fine, cycle.overset, 1),
        distances_(std::make_shared<flow::CellDistances>(fine, settings)),
        state_(coarse_, cycle.solution.state, mesh::Shape::averaged, true) {
    for (const flow::Adjoint& adjoint : cycle.solution.adjoints) {
      weighings_.push_back({adjoint,
                            {coarse_, adjoint.psi, mesh::Shape::averaged},
                            {coarse_, adjoint.psi, mesh::Shape::linear}});
    }
  }

  const std::vector<Weighing>& weighings() const { return weighings_; }

  void add(std::span<const mesh::CellRef> parents) {
    std::vector<mesh::CellRef> children;
    for (const mesh::CellRef& parent : parents) {
      for (int n = 0; n < 1 << dim_; ++n)
        children.push_back({parent.block, refined(parent.at, dim_) + mesh::corner(n)});
    }
    flow::Operator equations(fine_, settings_, std::move(children), distances_);
    equations.set_state(
        [&](const mesh::CellRef& cell, double* out) { state_.interpolate(as_child(cell), out); },
        cycle_.solution.loads.forces.cl);
    const auto residual = equations.residual();
    for (Weighing& weighing : weighings_) weigh(equations, residual, weighing);
  }

 private:
  mesh::LevelCell as_child(const mesh::CellRef& fine_cell) const {
    mesh::LevelCell cell = fine_.hierarchy().level_cell(fine_cell);
    ++cell.level;
    return cell;
  }

  void weigh(const flow::Operator& equations, std::span<const double> residual, Weighing& weighing) const {
    weighing.fine_output += equations.output(weighing.adjoint.objective);
    const double* r = residual.data();
    for (int first = 0; first < equations.cell_count(); first += 1 << dim_) {
      double weighted = 0, doubt = 0;
      for (int n = 0; n < 1 << dim_; ++n) {
        const mesh::LevelCell child = as_child(equations.cells()[first + n]);
        flow::State quadratic, linear;
        weighing.quadratic.interpolate(child, quadratic.data());
        weighing.linear.interpolate(child, linear.data());
        for (int v = 0; v < equations.width(); ++v, ++r) {
          weighted += quadratic[v] * *r;
          doubt += (quadratic[v] - linear[v]) * *r;
        }
      }
      weighing.weighted_residual += weighted;
      weighing.remainder += std::abs(doubt);
      weighing.doubts.push_back(std::abs(doubt));
    }
  }

  const Cycle& cycle_;
  const flow::Settings& settings_;
  int dim_;
  mesh::Composite coarse_, fine_;
  std::shared_ptr<flow::CellDistances> distances_;
  mesh::Sampler state_;
  std::vector<Weighing> weighings_;
};

}  // namespace

std::vector<FineEstimate> estimate_errors(const mesh::Partition& partition, const Cycle& cycle,
                                          const mesh::Grid& fine, const flow::Settings& settings) {
  const mesh::Comm& comm = partition.comm();
  TileEstimator estimator(cycle, fine, settings);
  comm.together([&] {
    const std::size_t tile = fine_cells_per_tile >> fine.dim;
    for (std::span left(partition.cells()); !left.empty(); left = left.subspan(std::min(tile, left.size()))) {
      estimator.add(left.first(std::min(tile, left.size())));
    }
  });

  const Smoothing smoothing(partition, {cycle.grid, cycle.overset});
  std::vector<FineEstimate> estimates;
  for (const Weighing& weighing : estimator.weighings()) {
    const flow::Objective objective = weighing.adjoint.objective;
    const double output = cycle.solution.loads.forces.of(objective);
    const double correction = comm.sum(weighing.fine_output - weighing.weighted_residual) - output;
    // One refinement removes three quarters of a second-order error.
    const double extrapolated = 4.0 / 3 * correction;
    // Flows that need damping have shear layers, where it removes only half.
    const double bound = settings.damping > 0 ? 2 * correction : extrapolated;
    estimates.push_back(
        {{objective, output + extrapolated, safety * (std::abs(bound) + comm.sum(weighing.remainder))},
         mesh::Field(cycle.grid)});
    partition.gather(smoothing.apply(weighing.doubts, smoothing_passes), estimates.back().indicator);
  }
  return estimates;
}

}  // namespace inlay::adapt
