// Times the residual with and without SIMD, and its derivatives, beside this machine's own limits.
// Under mpirun, it prints the sizes of the messages instead.

#include <fmt/format.h>

#include <ctime>

#include <inlay/geometry/airfoil_grid.hpp>

#include "newton/norms.hpp"
#include "physics/jst_flux.hpp"

namespace {

using namespace inlay;

/// The least CPU time of several runs.
template <class Work>
double seconds(int repeats, const Work& work) {
  double least = 1e9;
  for (int run = 0; run < 9; ++run) {
    const std::clock_t start = std::clock();
    for (int n = 0; n < repeats; ++n) work();
    least = std::min(least, double(std::clock() - start) / CLOCKS_PER_SEC / repeats);
  }
  return least;
}

/// The operations of one inner flux, as its tape counts them. Adding a constant leaves no mark there.
int flux_operations() {
  using Flux = flow::JstFlux<2>;
  std::vector<flow::TapeStep> steps(Flux::tape);
  flow::TapeHead head{steps.data(), 0};
  std::array<Flux::State<flow::Taped>, Flux::slots> states;
  for (auto& state : states) state.fill({flow::Pack{} + 1, 0, &head});
  Flux(flow::Settings{}).flux(states, Flux::Metrics<flow::Pack>{});
  return head.next + 2 * Flux::size;  // And the sums into both cells.
}

double peak_operations() {
  constexpr int chains = 12, length = 1 << 20;
  std::array<flow::Pack, chains> sums{};
  volatile double factor = 0.999;
  const double time = seconds(1, [&] {
    const flow::Pack scale = factor - flow::Pack{};
    auto local = sums;
    for (int n = 0; n < length; ++n) {
      INLAY_UNROLL for (flow::Pack& sum : local) sum = sum * scale + scale;
    }
    sums = local;
  });
  for (const flow::Pack& sum : sums) factor = factor + sum[0];
  return 2.0 * flow::lanes * chains * length / time;
}

double peak_bytes() {
  std::vector<flow::Pack> a((1 << 24) / flow::lanes), b(a.size(), flow::Pack{} + 1);
  const double time = seconds(1, [&] {
    for (std::size_t n = 0; n < a.size(); ++n) a[n] += 0.5 * b[n];
  });
  return a.back()[0] > 0 ? 3.0 * double(sizeof(flow::Pack) * a.size()) / time : 0;
}

void time_operator(flow::Operator& equations) {
  const std::vector<double> q = flow::uniform_state(equations);
  equations.set_state(q);
  const int cells = equations.cell_count(), repeats = 1 + 400000 / cells;
  const auto per_cell = [&](const auto& work) { return seconds(repeats, work) / cells; };
  const double packed = per_cell([&] { equations.residual(); });
  const double scalar = per_cell([&] { equations.residual(flow::Scheme::second_order_scalar); });
  fmt::print(
      "{} cells: residual {:.1f} ns a cell, {:.1f} times faster than scalar; tangent {:.1f}, adjoint {:.1f} "
      "residuals\n",
      cells, 1e9 * packed, scalar / packed, per_cell([&] { equations.tangent(q); }) / packed,
      per_cell([&] { equations.adjoint(q); }) / packed);
  // Two faces of six indices and three numbers; the state read; the residual cleared, read and written.
  constexpr int bytes = 2 * (6 * 4 + 3 * 8) + 4 * 32;
  const double operations = 2 * flux_operations() / packed, most_operations = peak_operations(),
               most_bytes = peak_bytes();
  fmt::print("  {:.1f} GFLOP/s, {:.0f}% of {:.0f}; {:.1f} GB/s, {:.0f}% of main memory's {:.0f}\n",
             operations / 1e9, 100 * operations / most_operations, most_operations / 1e9,
             bytes / packed / 1e9, 100 * bytes / packed / most_bytes, most_bytes / 1e9);
}

void count_messages(const flow::Operator& equations) {
  const mesh::Comm& comm = equations.comm();
  const double neighbours = comm.max(equations.halo().neighbour_count());
  const double copies = comm.max(double(equations.halo().copies().size()));
  if (comm.rank() > 0) return;
  fmt::print(
      "{} ranks of {} cells: at most {} neighbours and {} copied cells, {:.1f} times the root of the cells\n",
      comm.size(), equations.cell_count(), neighbours, copies, copies / std::sqrt(equations.cell_count()));
}

}  // namespace

int main() {
  const mesh::MpiSession session;
  const mesh::Comm comm = mesh::Comm::world();
  for (const int scale : {1, 4}) {
    const mesh::Grid grid = geometry::o_grid(geometry::naca_section("0012"), {219 * scale, 96 * scale});
    const mesh::Overset overset = mesh::nested_overset(grid);
    const mesh::Composite composite(grid, overset);
    flow::Operator equations(composite, {}, mesh::Partition(comm, composite));
    comm.size() == 1 ? time_operator(equations) : count_messages(equations);
  }
}
