#include "axes/axis_errors.hpp"

#include <bit>
#include <deque>
#include <numeric>

#include <inlay/flow/operator.hpp>
#include <inlay/mesh/transfer.hpp>

#include "axes/halved_grid.hpp"
#include "estimate/tiles.hpp"

namespace inlay::adapt {
namespace {

using flow::State;
using mesh::CellRef;

constexpr int cells_per_tile = 16384;

/// psi . F for each unit of an area vector, where F is the inviscid flux of a 3D state.
mesh::Point weighted_flux(const State& psi, const State& q) {
  const mesh::Point u = flow::velocity(q.data(), 3), on_momentum = flow::velocity(psi.data(), 3);
  const double p = flow::pressure(q.data(), 3), density = flow::density(q.data());
  const double enthalpy = flow::gamma / (flow::gamma - 1) * p / density + dot(u, u) / 2;
  return density * (psi[0] + dot(on_momentum, u) + psi[flow::energy_index(3)] * enthalpy) * u +
         p * on_momentum;
}

/// The sum that `axis_errors` differences, for the cells of one tile and one adjoint.
class Lagrangian {
 public:
  Lagrangian(const mesh::Composite& coarse, mesh::Sampler& state, const flow::Adjoint& adjoint,
             const Tile& tile)
      : objective_(adjoint.objective), psi_(coarse, adjoint.psi), sides_(tile.cells.size()) {
    const mesh::Hierarchy& hierarchy = coarse.hierarchy();
    const int dim = coarse.dim();
    for (std::size_t n = 0; n < tile.cells.size(); ++n) {
      const mesh::LevelCell cell = hierarchy.level_cell(tile.cells[n]);
      for (int number = 0; number < 2 * dim; ++number) {
        const auto next = hierarchy.resolve(cell.moved(number / 2, number % 2 == 0 ? -1 : 1));
        if (!next) continue;
        const auto mean = [&](mesh::Sampler& field) {
          State values{};
          const double *own = field.values(cell), *other = field.values(*next);
          for (int v = 0; v < adjoint.psi.components; ++v) values[v] = (own[v] + other[v]) / 2;
          return values;
        };
        Side& side = sides_[n][number];
        side.psi = mean(psi_);
        if (dim == 3) side.per_area = weighted_flux(side.psi, mean(state));
      }
    }
  }

  /// `equations` has the parts of each cell in a row, and `residual` is theirs.
  std::vector<double> on(const HalvedGrid& grid, const flow::Operator& equations,
                         std::span<const double> residual) {
    const int parts = equations.cell_count() / int(sides_.size()), width = equations.width();
    const auto weigh = [&](const State& psi, const double* flux) {
      return std::inner_product(flux, flux + width, psi.begin(), 0.0);
    };
    const std::vector<double> outputs = equations.output_by_cell(objective_);
    std::vector<double> sums(sides_.size());
    for (int slot = 0; slot < equations.cell_count(); ++slot) {
      const CellRef& cell = equations.cells()[slot];
      State psi;
      psi_.sample(grid.as_part(cell), psi.data());
      sums[slot / parts] += outputs[slot] - weigh(psi, &residual[std::size_t(slot) * width]);
    }
    for (const flow::Operator::KeptFace& face : equations.kept_faces()) {
      for (int end = 0; end < 2; ++end) {
        const int slot = face.cells[end];
        if (slot < 0 || slot >= equations.cell_count()) continue;
        const mesh::Face side = face.sides[end];
        if (mesh::has_axis(grid.axes(equations.cells()[slot].block), side.axis) &&
            side.high != (slot % 2 == 1))
          continue;  // Between the two parts.
        const Side& at = sides_[slot / parts][2 * side.axis + int(side.high)];
        const double term = weigh(at.psi, equations.flux(face)) - dot(at.per_area, face.area);
        sums[slot / parts] += end == 0 ? term : -term;
      }
    }
    return sums;
  }

 private:
  struct Side {
    State psi{};
    /// In 3D, halving changes the area of a curved side. What the side's own state carries through that is
    /// left out.
    mesh::Point per_area;
  };

  flow::Objective objective_;
  mesh::Sampler psi_;
  std::vector<std::array<Side, 6>> sides_;
};

/// The values of each Lagrangian on one grid.
std::vector<std::vector<double>> evaluate(const Cycle& cycle, mesh::Sampler& state, const HalvedGrid& grid,
                                          const Tile& tile, const flow::Settings& settings,
                                          flow::CellDistances& distances,
                                          std::deque<Lagrangian>& lagrangians) {
  std::vector<CellRef> parts;
  for (const auto& [block, at] : tile.cells) {
    for (const mesh::Index offset : mesh::halves(grid.axes(block)))
      parts.push_back({block, refined_by(at, mesh::corner(grid.axes(block))) + offset});
  }
  flow::Operator equations(grid.composite(), settings, std::move(parts),
                           std::make_shared<flow::CellDistances>(distances, grid.fewer_levels()), true);
  equations.set_state([&](const CellRef& cell, double* out) { state.sample(grid.as_part(cell), out); },
                      cycle.solution.loads.whole_lift());
  const auto residual = equations.residual();
  std::vector<std::vector<double>> sums;
  for (Lagrangian& lagrangian : lagrangians) sums.push_back(lagrangian.on(grid, equations, residual));
  return sums;
}

/// Whether the cell's fluxes read interpolated cells. Their error is the donors', and halving this cell
/// across the fringe would only steepen the jump that it makes.
bool reads_fringe(const mesh::Composite& composite, const CellRef& stored) {
  const mesh::Hierarchy& hierarchy = composite.hierarchy();
  const mesh::LevelCell cell = hierarchy.level_cell(stored);
  for (const mesh::Index at : grown(single(cell.at), composite.dim(), 2)) {
    const auto near = hierarchy.resolve({cell.root, cell.level, at, cell.lag});
    if (near && composite.role(*near) == mesh::Role::fringe) return true;
  }
  return false;
}

}  // namespace

AxisErrors axis_errors(const Cycle& cycle, std::span<const CellRef> cells, const mesh::Grid& fine,
                       const flow::Settings& settings, flow::CellDistances& distances) {
  const int dim = fine.dim;
  const mesh::Composite coarse(cycle.grid, cycle.overset);
  const std::vector<mesh::Index> directions = grid_directions(cycle.grid);
  const HalvedGrid whole(coarse, fine, std::vector<mesh::Axes>(directions.size()));
  std::deque<HalvedGrid> halved;
  for (int direction = 0; direction < dim; ++direction) {
    std::vector<mesh::Axes> axes;
    for (const mesh::Index& own : directions) axes.push_back(1 << own[direction]);
    halved.emplace_back(coarse, fine, std::move(axes));
  }

  AxisErrors errors{std::vector<double>(cells.size() * dim)};
  errors.changes.assign(cycle.solution.adjoints.size(), errors.known);
  for (const Tile& tile : compact_tiles(coarse.hierarchy(), cells, cells_per_tile)) {
    mesh::Sampler state(coarse, cycle.solution.state, mesh::Interpolant::averaged, true);
    std::deque<Lagrangian> lagrangians;
    for (const flow::Adjoint& adjoint : cycle.solution.adjoints)
      lagrangians.emplace_back(coarse, state, adjoint, tile);
    const auto before = evaluate(cycle, state, whole, tile, settings, distances, lagrangians);
    std::vector<char> fringed(tile.cells.size());
    if (!cycle.overset.receivers.empty()) {
      std::ranges::transform(tile.cells, fringed.begin(),
                             [&](const CellRef& cell) { return reads_fringe(coarse, cell); });
    }
    for (const HalvedGrid& grid : halved) {
      const auto after = evaluate(cycle, state, grid, tile, settings, distances, lagrangians);
      for (std::size_t n = 0; n < tile.cells.size(); ++n) {
        if (fringed[n] != 0 || grid.near_cut(tile.cells[n])) continue;
        const std::size_t at =
            std::size_t(tile.numbers[n]) * dim + std::countr_zero(unsigned(grid.axes(tile.cells[n].block)));
        errors.known[at] = 1;
        for (std::size_t k = 0; k < after.size(); ++k) errors.changes[k][at] = after[k][n] - before[k][n];
      }
    }
  }
  return errors;
}

}  // namespace inlay::adapt
