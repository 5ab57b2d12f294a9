#pragma once

#include <algorithm>
#include <inlay/flow/knob.hpp>

namespace inlay::flow {

/// How much dissipation the preconditioner's Jacobian has, as a share of first-order upwind's. Less is nearer the
/// true Jacobian and saves iterations, until its incomplete factors turn unstable. So it starts low, and rises
/// whenever a linear solution stalls.
class Damping {
 public:
  double share() const { return share_; }

  /// Returns false if it is at its most already.
  bool raise() {
    if (share_ >= 1) return false;
    share_ = std::min(1.5 * share_, 1.0);
    return true;
  }

 private:
  double share_ = KNOB("DAMP", 0.3);
};

}  // namespace inlay::flow
