#include "parts/part_filling.hpp"

#include <inlay/mesh/error.hpp>

namespace inlay::assembly {
namespace {

/// Gives each `waiting` point the mean of its neighbours that are `known`, layer by layer.
void average_inward(const PartGraph& graph, Iblank known, std::vector<int> waiting, Arrays values,
                    int components) {
  const PartMesh& parts = graph.mesh();
  const auto value = [&](int point, int c) -> double& {
    const std::int64_t entry = graph.entry(point);
    return values[array_of(entry)][index_of(entry) * components + c];
  };
  // Sums are taken over the cells around nodes, since those add up between the copies of a node.
  const auto sum_at = [&](int node, int c) {
    double sum = 0;
    const auto add = [&](int point) {
      sum += known[point] != Status::compute ? 0 : c < components ? value(point, c) : 1;
    };
    for (const int cell : parts.cells_around(node))
      graph.at_nodes() ? void(std::ranges::for_each(parts.cell(cell), add)) : add(cell);
    return sum;
  };
  while (graph.comm().any(!waiting.empty())) {
    std::vector<std::vector<double>> sums(components + 1);
    for (int c = 0; c <= components; ++c) {
      std::vector<double> far(parts.node_count());
      for (const auto& [node, sum] :
           graph.tell_copies<double>([&](int own, auto send) { send(sum_at(own, c)); }))
        far[node] += sum;
      for (const int point : waiting) {
        double& sum = sums[c].emplace_back();
        const auto add = [&](int node) { sum += far[node] + sum_at(node, c); };
        graph.at_nodes() ? add(point) : void(std::ranges::for_each(parts.cell(point), add));
      }
    }
    for (std::size_t n = 0; n < waiting.size(); ++n) {
      if (sums[components][n] == 0) continue;
      known[waiting[n]] = Status::compute;
      for (int c = 0; c < components; ++c) value(waiting[n], c) = sums[c][n] / sums[components][n];
    }
    if (!graph.comm().any(std::erase_if(waiting, [&](int point) { return known[point] == Status::compute; }) >
                          0))
      throw RunError("Some uncovered points are cut off from all that held a state. Take smaller steps.");
  }
}

}  // namespace

PartFilling::PartFilling(const PartBackend& backend, Uncovering uncovering)
    : graph_(&backend.graph()),
      exchange_(backend.comm, backend.interpolation(uncovering.sources).terms),
      uncovering_(std::move(uncovering)) {
  for (const int point : uncovering_.points) entries_.push_back(graph_->entry(point));
}

void PartFilling::fill(Arrays values, int components) const {
  exchange_.interpolate(values, components);
  if (graph_->comm().any(!uncovering_.unserved.empty()))
    average_inward(*graph_, uncovering_.known, uncovering_.unserved, values, components);
}

}  // namespace inlay::assembly
