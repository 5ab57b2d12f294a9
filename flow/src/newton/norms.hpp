#pragma once

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

/// Divides each cell's residual by the area of its faces, so that all cells weigh alike. `out` may be
/// `residual`.
void scale_rows(const Operator& equations, std::span<const double> residual, std::span<double> out);

double norm(const mesh::Comm& comm, std::span<const double> values);

/// The norm of the scaled residual at the last state that was set.
double residual_norm(Operator& equations);

/// The centre of the cell where that residual is largest.
mesh::Point largest_residual(Operator& equations);

/// The norm at the free stream, which it sets. If uniform flow is a solution, the norm of a residual as large
/// as the fluxes in one cell.
double free_stream_norm(Operator& equations);

/// The free stream in each of the operator's cells.
std::vector<double> uniform_state(const Operator& equations);

}  // namespace inlay::flow
