#include "newton/norms.hpp"

#include <inlay/mesh/metrics.hpp>

namespace inlay::flow {

void scale_rows(const Operator& equations, std::span<const double> residual, std::span<double> out) {
  const int width = equations.width();
  std::size_t at = 0;
  for (const double perimeter : equations.perimeters()) {
    const double scale = 1 / perimeter;
    for (int v = 0; v < width; ++v, ++at) out[at] = scale * residual[at];
  }
}

double norm(const mesh::Comm& comm, std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return std::sqrt(comm.sum(sum));
}

double residual_norm(Operator& equations) {
  std::vector<double> scaled(equations.size());
  scale_rows(equations, equations.residual(), scaled);
  return norm(equations.comm(), scaled);
}

mesh::Point largest_residual(Operator& equations) {
  struct Peak {
    double size = -1;
    mesh::Point place;
  };
  std::vector<double> scaled(equations.size());
  scale_rows(equations, equations.residual(), scaled);
  for (double& entry : scaled) entry = std::isnan(entry) ? HUGE_VAL : std::abs(entry);
  Peak mine;
  if (const auto largest = std::ranges::max_element(scaled); largest != scaled.end()) {
    const mesh::CellRef cell = equations.cells()[(largest - scaled.begin()) / equations.width()];
    mine = {*largest,
            cell_centre(equations.slots().composite().grid().blocks[cell.block], equations.dim(), cell.at)};
  }
  return std::ranges::max(equations.comm().all_gather(std::vector{mine}), {}, &Peak::size).place;
}

std::vector<double> uniform_state(const Operator& equations) {
  const State uniform = free_stream(equations.settings(), equations.dim());
  std::vector<double> q(equations.size());
  for (std::size_t n = 0; n < q.size(); ++n) q[n] = uniform[n % equations.width()];
  return q;
}

double free_stream_norm(Operator& equations) {
  equations.set_state(uniform_state(equations));
  constexpr double round_off = 1e-9;
  const double found = residual_norm(equations);
  return found > round_off ? found : 1;
}

}  // namespace inlay::flow
