#include "estimate/fine_flow.hpp"

#include <numeric>

#include <inlay/flow/newton.hpp>

#include "estimate/tiles.hpp"

namespace inlay::adapt {

FineFlow::FineFlow(const mesh::Composite& coarse, const flow::Solution& solution, double lift,
                   const mesh::Grid& fine, const flow::Settings& settings)
    : coarse_(coarse),
      settings_(settings),
      dim_(fine.dim),
      lift_(lift),
      fine_(fine, coarse.overset(), 1),
      distances_(std::make_shared<flow::CellDistances>(fine, settings)),
      state_(coarse, solution.state, mesh::Interpolant::averaged, true) {
  for (const flow::Adjoint& adjoint : solution.adjoints) {
    adjoints_.push_back({adjoint.objective,
                         {coarse, adjoint.psi, mesh::Interpolant::averaged},
                         {coarse, adjoint.psi, mesh::Interpolant::linear}});
  }
}

std::vector<WeightedResidual> FineFlow::weigh(std::span<const mesh::CellRef> cells) {
  constexpr int fine_cells_per_tile = 32768;
  std::vector sums(adjoints_.size(), WeightedResidual{0, std::vector<double>(cells.size())});
  for (const Tile& tile : compact_tiles(coarse_.hierarchy(), cells, fine_cells_per_tile >> dim_)) {
    const auto equations = on_children(tile.cells);
    const auto residual = equations->residual();
    for (int n = 0; n < adjoints_.size(); ++n) {
      WeightedResidual part;
      add(*equations, residual, adjoints_[n], part);
      sums[n].output += part.output;
      for (int k = 0; k < tile.numbers.size(); ++k) sums[n].remainders[tile.numbers[k]] = part.remainders[k];
    }
  }
  return sums;
}

std::optional<WeightedResidual> FineFlow::solve(std::span<const mesh::CellRef> cells, std::size_t inner,
                                                int adjoint) {
  const auto equations = on_children(cells);
  WeightedResidual before, after;
  add(*equations, equations->residual(), adjoints_[adjoint], before);
  std::vector<int> children(inner << dim_);
  std::iota(children.begin(), children.end(), 0);
  flow::Operator part(*equations, children);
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

mesh::LevelCell FineFlow::as_child(const mesh::CellRef& fine_cell) const {
  mesh::LevelCell cell = fine_.hierarchy().level_cell(fine_cell);
  ++cell.level;
  return cell;
}

std::unique_ptr<flow::Operator> FineFlow::on_children(std::span<const mesh::CellRef> parents) {
  std::vector<mesh::CellRef> children;
  for (const mesh::CellRef& parent : parents) {
    for (int n = 0; n < 1 << dim_; ++n)
      children.push_back({parent.block, refined(parent.at, dim_) + mesh::corner(n)});
  }
  auto equations = std::make_unique<flow::Operator>(fine_, settings_, std::move(children), distances_);
  equations->set_state([&](const mesh::CellRef& cell,
                           double* out) { state_.interpolate(as_child(cell), mesh::all_axes(dim_), out); },
                       lift_);
  return equations;
}

void FineFlow::add(const flow::Operator& equations, std::span<const double> residual, Weights& weights,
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

}  // namespace inlay::adapt
