#pragma once

#include <inlay/mesh/faces.hpp>
#include <inlay/mesh/metrics_transpose.hpp>

namespace inlay::flow {

/// The least weight of second differences: zero between ordinary cells, and rising to 2 k4 between the flat
/// sides of very thin ones.
///
/// Inviscid flow on a grid made for a boundary layer has shear layers there that a fourth difference hardly
/// damps, and often no steady state. A second difference across such cells ties them together. Its error goes
/// with their thickness, which is far below the error of their length.
double thin_layer_weight(const mesh::Composite& composite, const mesh::InnerFace& face, double k4);

/// Its transpose, for the derivative `by_weight`.
void pull_back_thin_layer(const mesh::Composite& composite, const mesh::InnerFace& face, double k4,
                          double by_weight, mesh::MetricsTranspose& nodes);

}  // namespace inlay::flow
