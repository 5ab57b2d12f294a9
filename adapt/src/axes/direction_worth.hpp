#pragma once

#include <inlay/adapt/driver.hpp>
#include <inlay/mesh/ranks/territory.hpp>

// When it pays to tell the axes apart. All is collective.

namespace inlay::adapt {

/// Whether the objective is drag, and d'Alembert's paradox makes it zero: in 2D, with no friction and no
/// shock. Its adjoint is then the entropy variables, with which the second-order errors of all cells and axes
/// sum to nothing. What is left arises at patch edges, and the remainder finds that better.
bool second_order_cancels(const Problem& problem, const Cycle& cycle);

/// How many times more cells the best grid needs for the same error if its cells must keep their shapes.
/// `by_axis` has each cell's second-order error along each axis.
double worth_of_direction(const mesh::Territory& territory, const mesh::Field& by_axis);

}  // namespace inlay::adapt
