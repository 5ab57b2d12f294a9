#include "estimate/estimate.hpp"

#include <numeric>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/distributed_grid.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/mesh/ranks/windows.hpp>

#include "axes/axis_errors.hpp"
#include "axes/axis_indicator.hpp"
#include "estimate/coarse_donors.hpp"
#include "estimate/fine_flow.hpp"
#include "estimate/rough_places.hpp"
#include "estimate/smoothing.hpp"
#include "nodes/fine_nodes.hpp"
#include "wall_distances.hpp"

namespace inlay::adapt {
namespace {

/// The remainder is rough from cell to cell. Unsmoothed, it splinters the patches, whose edges then make
/// error.
constexpr int smoothing_passes = 4;

/// The numbers of the places that this rank solves: the largest first, each on the rank that has least so
/// far. All ranks get as many, of which the last may be -1.
std::vector<int> own_places(const mesh::Comm& comm, const std::vector<RoughPlace>& places) {
  std::vector<int> order(places.size()), own;
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int n) { return places[n].cells.size(); });
  std::vector<std::size_t> loads(comm.size());
  for (const int n : order) {
    const auto least = std::ranges::min_element(loads);
    *least += places[n].cells.size();
    if (least - loads.begin() == comm.rank()) own.push_back(n);
  }
  own.resize(std::size_t(comm.max(double(own.size()))), -1);
  return own;
}

/// One cycle's flow on the once-refined grid, round this rank's cells.
class Estimator {
 public:
  Estimator(const mesh::Partition& partition, const Cycle& cycle, flow::Settings settings,
            const std::shared_ptr<const geometry::Surface>& surface)
      : partition_(partition),
        territory_(partition.territory()),
        comm_(partition.comm()),
        cycle_(cycle),
        coarse_(cycle.grid, cycle.overset),
        rule_(cycle.grid, surface.get()),
        window_(window_around(cycle.grid, cycle.overset, territory_.own_roots())) {
    comm_.together([&] { fine_ = halved_over(cycle.grid, rule_, window_); });
    settings_ = with_wall_distance(std::move(settings), territory_.carried_to(fine_, 1), fine_, surface);
    flow_.emplace(coarse_, cycle.solution, cycle.solution.loads.whole_lift(), fine_, settings_);
  }

  std::vector<FineEstimate> estimates(bool by_axis) {
    std::vector<WeightedResidual> sums;
    AxisErrors along_axes;
    comm_.together([&] {
      sums = flow_->weigh(partition_.cells());
      if (by_axis) along_axes = axis_errors(cycle_, partition_.cells(), fine_, settings_, flow_->distances());
    });

    const bool spares = by_axis && settings_.model == flow::Model::euler;
    const BluntBases bases = spares ? BluntBases(coarse_.hierarchy()) : BluntBases();
    const Smoothing smoothing(partition_, coarse_, bases);
    std::vector<FineEstimate> estimates;
    for (int n = 0; n < sums.size(); ++n) {
      const flow::Objective objective = cycle_.solution.adjoints[n].objective;
      const flow::Forces& forces = cycle_.solution.loads.forces;
      const double output = forces.of(objective) - settings_.slope_with_lift[int(objective)] * forces.cl;
      ErrorTerms terms{objective, comm_.sum(sums[n].output) - output};
      mesh::Field remainders = partition_.field_of(sums[n].remainders);
      for (double& remainder : sums[n].remainders) remainder = std::abs(remainder);
      if (!cycle_.overset.receivers.empty()) blame_coarse_donors(partition_, coarse_, sums[n].remainders);
      const std::vector<double> smoothed = smoothing.apply(std::move(sums[n].remainders), smoothing_passes);

      solve_places(find_rough_places(partition_, coarse_, smoothed), n, terms, remainders);
      for (const double remainder : partition_.take(remainders)) terms.remainder += std::abs(remainder);
      terms.remainder = comm_.sum(terms.remainder);
      for (SolvedPlace& place : terms.places) place.at_base = bases.holds(place.cells.front());
      mesh::Field by_axes;
      if (by_axis) {
        by_axes = partition_.field_of(axis_indicator(smoothing, fine_.dim, std::move(along_axes.changes[n]),
                                                     along_axes.known, smoothed, terms.correction),
                                      fine_.dim);
      }
      estimates.push_back({std::move(terms), partition_.field_of(smoothed), std::move(by_axes)});
    }
    return estimates;
  }

  /// All ranks' cells that have a folded child.
  std::vector<mesh::CellRef> folding_cells() const {
    std::vector<mesh::CellRef> cells;
    territory_.for_each_own([&](const mesh::CellRef& cell) {
      for (const mesh::Index child : refined(single(cell.at), fine_.dim)) {
        if (!(cell_volume(fine_.blocks[cell.block], fine_.dim, child) > 0)) return cells.push_back(cell);
      }
    });
    return comm_.all_gather(std::move(cells));
  }

 private:
  /// A rough place with its rim. If it lies beyond this rank's window, it brings its own nodes and flow.
  struct Task {
    int place = 0;
    std::vector<mesh::CellRef> cells;
    mesh::Window window;
    mesh::Grid nodes;
    std::optional<flow::Solution> solution;
  };

  std::vector<Task> tasks_for(const std::vector<RoughPlace>& places, int adjoint) const {
    const auto holds = [](const mesh::Box& held, const mesh::Box& box) {
      return box.empty() || hull(held, box) == held;
    };
    std::vector<Task> tasks;
    for (const int place : own_places(comm_, places)) {
      Task task{place, place < 0 ? std::vector<mesh::CellRef>() : with_rim(coarse_, places[place])};
      mesh::Window boxes(window_.size());
      for (const auto& [block, at] : task.cells) boxes[block] = hull(boxes[block], single(at));
      task.window = window_around(cycle_.grid, cycle_.overset, mesh::boxes_of(boxes));
      const bool at_hand = std::ranges::equal(window_, task.window, holds);
      if (at_hand) task.window.assign(window_.size(), {});
      if (comm_.any(!at_hand)) {
        const flow::Adjoint& weights = cycle_.solution.adjoints[adjoint];
        flow::Solution near{fetch_field(territory_, cycle_.solution.state, task.window)};
        near.adjoints.push_back({weights.objective, fetch_field(territory_, weights.psi, task.window)});
        task.nodes = fetch_with_support(territory_, cycle_.grid, task.window);
        if (!at_hand) task.solution = std::move(near);
      }
      if (place >= 0) tasks.push_back(std::move(task));
    }
    return tasks;
  }

  /// Solves each place on one rank, and adds what that changes to `terms` and to each rank's own
  /// `remainders`.
  void solve_places(const std::vector<RoughPlace>& places, int adjoint, ErrorTerms& terms,
                    mesh::Field& remainders) {
    struct Change {
      mesh::CellRef cell;
      double remainder = 0;
    };
    std::vector<double> outputs(places.size());
    std::vector<std::vector<Change>> changes(comm_.size());
    const std::vector<Task> tasks = tasks_for(places, adjoint);
    comm_.together([&] {
      for (const auto& [place, cells, window, nodes, solution] : tasks) {
        const std::size_t inner = places[place].cells.size();
        const auto change = solution ? FineFlow(coarse_, *solution, cycle_.solution.loads.whole_lift(),
                                                halved_over(nodes, rule_, window), settings_)
                                           .solve(cells, inner, 0)
                                     : flow_->solve(cells, inner, adjoint);
        if (!change) continue;
        outputs[place] = change->output;
        for (std::size_t n = 0; n < cells.size(); ++n)
          changes[territory_.owner(cells[n])].push_back({cells[n], change->remainders[n]});
      }
    });
    comm_.sum(outputs);
    for (const auto& some : comm_.all_to_all(std::move(changes))) {
      for (const Change& change : some) remainders[change.cell] += change.remainder;
    }
    for (const double* change = outputs.data(); const RoughPlace& place : places) {
      SolvedPlace& solved = terms.places.emplace_back(SolvedPlace{{}, place.on_wall, *change++});
      terms.correction += solved.change;
      for (const mesh::CellRef& cell : place.cells)
        solved.cells.push_back(coarse_.hierarchy().level_cell(cell));
    }
  }

  const mesh::Partition& partition_;
  const mesh::Territory& territory_;
  const mesh::Comm& comm_;
  const Cycle& cycle_;
  mesh::Composite coarse_;
  NodeRule rule_;
  mesh::Window window_;  // Of the coarse cells whose children `fine_` holds.
  mesh::Grid fine_;
  flow::Settings settings_;
  std::optional<FineFlow> flow_;
};

}  // namespace

FineEstimates estimate_errors(const mesh::Partition& partition, const Cycle& cycle,
                              const flow::Settings& settings,
                              const std::shared_ptr<const geometry::Surface>& surface, bool by_axis) {
  Estimator estimator(partition, cycle, settings, surface);
  return {estimator.estimates(by_axis), estimator.folding_cells()};
}

}  // namespace inlay::adapt
