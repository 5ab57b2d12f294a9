#pragma once

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/metrics_transpose.hpp>
#include <inlay/mesh/ranks/partition.hpp>

namespace inlay::flow {

/// For each adjoint of a converged `solution`, its objective's derivatives by the nodes, as the flow stays
/// converged. Each rank gets the part of its own cells. Wall distances follow the nearest wall faces.
/// Collective.
std::vector<mesh::NodeGradient> node_gradients(const mesh::Partition& partition,
                                               const mesh::Composite& composite, const Settings& settings,
                                               const Solution& solution);

}  // namespace inlay::flow
