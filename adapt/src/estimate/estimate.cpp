#include "estimate/estimate.hpp"

#include <numeric>

#include <inlay/flow/newton.hpp>
#include <inlay/mesh/transfer.hpp>

#include "axes/axis_errors.hpp"
#include "axes/axis_indicator.hpp"
#include "estimate/coarse_donors.hpp"
#include "estimate/rough_places.hpp"
#include "estimate/smoothing.hpp"
#include "estimate/tiles.hpp"
#include "nodes/window.hpp"

namespace inlay::adapt {
namespace {

constexpr int fine_cells_per_tile = 32768;

/// The remainder is rough from cell to cell. Unsmoothed, it splinters the patches, whose edges then make
/// error.
constexpr int smoothing_passes = 4;

/// What one adjoint makes of the residuals in the children of some cells.
struct WeightedResidual {
  double output = 0;               // The objective there, less the weighted residuals.
  std::vector<double> remainders;  // For each cell, what a linear adjoint would weigh differently.
};

/// The flow and its adjoints, interpolated to the once-refined grid.
class FineFlow {
 public:
  FineFlow(const Cycle& cycle, FineGrid& fine, const flow::Settings& settings)
      : cycle_(cycle),
        nodes_(fine),
        settings_(settings),
        dim_(cycle.grid.dim),
        coarse_(cycle.grid, cycle.overset),
        fine_(fine.grid(), cycle.overset, 1),
        distances_(std::make_shared<flow::CellDistances>(fine.grid(), settings)),
        state_(coarse_, cycle.solution.state, mesh::Interpolant::averaged, true) {
    for (const flow::Adjoint& adjoint : cycle.solution.adjoints) {
      adjoints_.push_back({adjoint.objective,
                           {coarse_, adjoint.psi, mesh::Interpolant::averaged},
                           {coarse_, adjoint.psi, mesh::Interpolant::linear}});
    }
  }

  const mesh::Composite& coarse() const { return coarse_; }
  flow::CellDistances& distances() { return *distances_; }

  /// One for each adjoint.
  std::vector<WeightedResidual> weigh(std::span<const mesh::CellRef> cells) {
    std::vector sums(adjoints_.size(), WeightedResidual{0, std::vector<double>(cells.size())});
    for (const Tile& tile : compact_tiles(coarse_.hierarchy(), cells, fine_cells_per_tile >> dim_)) {
      const auto equations = on_children(tile.cells);
      const auto residual = equations->residual();
      for (int n = 0; n < adjoints_.size(); ++n) {
        WeightedResidual part;
        add(*equations, residual, adjoints_[n], part);
        sums[n].output += part.output;
        for (int k = 0; k < tile.numbers.size(); ++k)
          sums[n].remainders[tile.numbers[k]] = part.remainders[k];
      }
    }
    return sums;
  }

  /// How solving the flow in `place` changes the weighted residual of its cells. Nothing if no solution is
  /// found.
  std::optional<WeightedResidual> solve(const RoughPlace& place, int adjoint) {
    if (nodes_.hold(window_around(cycle_.grid, cycle_.overset, place.cells)))
      distances_ = std::make_shared<flow::CellDistances>(nodes_.grid(), settings_);
    const auto equations = on_children(place.cells);
    WeightedResidual before, after;
    add(*equations, equations->residual(), adjoints_[adjoint], before);
    std::vector<int> inner(place.inner << dim_);
    std::iota(inner.begin(), inner.end(), 0);
    flow::Operator part(*equations, inner);
    std::vector<double> q(equations->state(0), equations->state(0) + equations->size());
    std::vector<double> solved(q.begin(), q.begin() + std::ptrdiff_t(part.size()));
    if (!flow::relax(part, solved)) return std::nullopt;
    std::ranges::copy(solved, q.begin());
    equations->set_state(q);
    add(*equations, equations->residual(), adjoints_[adjoint], after);
    after.output -= before.output;
    for (std::size_t n = 0; n < after.remainders.size(); ++n) after.remainders[n] -= before.remainders[n];
    return after;
  }

 private:
  struct Weights {
    flow::Objective objective;
    mesh::Sampler quadratic, linear;
  };

  mesh::LevelCell as_child(const mesh::CellRef& fine_cell) const {
    mesh::LevelCell cell = fine_.hierarchy().level_cell(fine_cell);
    ++cell.level;
    return cell;
  }

  std::unique_ptr<flow::Operator> on_children(std::span<const mesh::CellRef> parents) {
    std::vector<mesh::CellRef> children;
    for (const mesh::CellRef& parent : parents) {
      for (int n = 0; n < 1 << dim_; ++n)
        children.push_back({parent.block, refined(parent.at, dim_) + mesh::corner(n)});
    }
    auto equations = std::make_unique<flow::Operator>(fine_, settings_, std::move(children), distances_);
    equations->set_state([&](const mesh::CellRef& cell,
                             double* out) { state_.interpolate(as_child(cell), mesh::all_axes(dim_), out); },
                         cycle_.solution.loads.whole_lift());
    return equations;
  }

  void add(const flow::Operator& equations, std::span<const double> residual, Weights& weights,
           WeightedResidual& sum) const {
    sum.output += equations.output(weights.objective);
    const double* r = residual.data();
    for (int first = 0; first < equations.cell_count(); first += 1 << dim_) {
      double& remainder = sum.remainders.emplace_back();
      for (int n = 0; n < 1 << dim_; ++n) {
        const mesh::LevelCell child = as_child(equations.cells()[first + n]);
        flow::State quadratic, linear;
        weights.quadratic.interpolate(child, mesh::all_axes(dim_), quadratic.data());
        weights.linear.interpolate(child, mesh::all_axes(dim_), linear.data());
        for (int v = 0; v < equations.width(); ++v, ++r) {
          sum.output -= quadratic[v] * *r;
          remainder += (quadratic[v] - linear[v]) * *r;
        }
      }
    }
  }

  const Cycle& cycle_;
  FineGrid& nodes_;
  const flow::Settings& settings_;
  int dim_;
  mesh::Composite coarse_, fine_;
  std::shared_ptr<flow::CellDistances> distances_;
  mesh::Sampler state_;
  std::vector<Weights> adjoints_;
};

/// Solves each place on one rank, and adds what that changes to `terms` and `remainders` on all.
void solve_places(const mesh::Comm& comm, FineFlow& flow, int adjoint, const std::vector<RoughPlace>& places,
                  ErrorTerms& terms, mesh::Field& remainders) {
  std::vector<std::size_t> starts{0};  // Each place has its change, then those of its cells' remainders.
  for (const RoughPlace& place : places) starts.push_back(starts.back() + 1 + place.cells.size());
  std::vector<double> changes(starts.back());
  comm.together([&] {
    for (std::size_t n = comm.rank(); n < places.size(); n += comm.size()) {
      const auto change = flow.solve(places[n], adjoint);
      if (!change) continue;
      changes[starts[n]] = change->output;
      std::ranges::copy(change->remainders, &changes[starts[n] + 1]);
    }
  });
  comm.sum(changes);
  for (const double* change = changes.data(); const RoughPlace& place : places) {
    SolvedPlace& solved = terms.places.emplace_back(SolvedPlace{{}, place.on_wall, *change++});
    terms.correction += solved.change;
    for (const mesh::CellRef& cell : place.cells) remainders[cell] += *change++;
    for (const mesh::CellRef& cell : std::span(place.cells).first(place.inner))
      solved.cells.push_back(flow.coarse().hierarchy().level_cell(cell));
  }
}

}  // namespace

std::vector<FineEstimate> estimate_errors(const mesh::Partition& partition, const Cycle& cycle,
                                          FineGrid& fine, const flow::Settings& settings, bool by_axis) {
  const mesh::Comm& comm = partition.comm();
  FineFlow flow(cycle, fine, settings);
  std::vector<WeightedResidual> sums;
  AxisErrors along_axes;
  comm.together([&] {
    sums = flow.weigh(partition.cells());
    if (by_axis) along_axes = axis_errors(cycle, partition.cells(), fine.grid(), settings, flow.distances());
  });

  const bool spares = by_axis && settings.model == flow::Model::euler;
  const BluntBases bases = spares ? BluntBases(flow.coarse().hierarchy()) : BluntBases();
  const Smoothing smoothing(partition, flow.coarse(), bases);
  std::vector<FineEstimate> estimates;
  for (int n = 0; n < sums.size(); ++n) {
    const flow::Objective objective = cycle.solution.adjoints[n].objective;
    ErrorTerms terms{objective, comm.sum(sums[n].output) - cycle.solution.loads.forces.of(objective)};
    mesh::Field remainders(cycle.grid), indicator(cycle.grid);
    partition.gather(sums[n].remainders, remainders);
    for (double& remainder : sums[n].remainders) remainder = std::abs(remainder);
    if (!cycle.overset.receivers.empty()) blame_coarse_donors(partition, flow.coarse(), sums[n].remainders);
    const std::vector<double> smoothed = smoothing.apply(std::move(sums[n].remainders), smoothing_passes);
    partition.gather(smoothed, indicator);

    solve_places(comm, flow, n, find_rough_places(flow.coarse(), cycle.overset, indicator), terms,
                 remainders);
    for (const double remainder : partition.take(remainders)) terms.remainder += std::abs(remainder);
    terms.remainder = comm.sum(terms.remainder);
    for (SolvedPlace& place : terms.places) place.at_base = bases.holds(place.cells.front());
    mesh::Field by_axes;
    if (by_axis) {
      by_axes = mesh::Field(cycle.grid, cycle.grid.dim);
      partition.gather(axis_indicator(smoothing, cycle.grid.dim, std::move(along_axes.changes[n]),
                                      along_axes.known, smoothed, terms.correction),
                       by_axes);
    }
    estimates.push_back({std::move(terms), std::move(indicator), std::move(by_axes)});
  }
  return estimates;
}

}  // namespace inlay::adapt
