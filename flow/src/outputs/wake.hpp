#pragma once

#include <span>
#include <vector>

#include <inlay/flow/operator.hpp>

namespace inlay::flow {

/// For each slot, whether its cell lies upstream of a surface that follows the rear of the walls that have
/// drag along the span, a little behind them. In 3D. Collective.
std::vector<char> ahead_of_wake(const Operator& equations);

/// The drag coefficients that leave a control volume, after Destarac and van der Vooren (2004).
struct WakeDrag {
  double entropy = 0;        ///< The momentum deficit that the entropy explains.
  double mixing = 0;         ///< The part of that which a viscous wake has yet to make.
  double at_boundaries = 0;  ///< The entropy drag that open boundaries add to that of their cells.
  double induced = 0;  ///< The flux of reversible drag: in the main, the kinetic energy of the cross-flow.
};

/// Through the surface of the cells that are `inside`, walls apart. `inside` has an entry for each slot, and
/// `kept` gives the share of each own cell that counts where grids overlap. The operator must hold the
/// residual of its state. Collective.
WakeDrag drag_leaving(const Operator& equations, std::span<const char> inside, std::span<const double> kept);

}  // namespace inlay::flow
