#pragma once

#include <inlay/mesh/overset.hpp>

#include "fringe/fringes.hpp"
#include "search/domain.hpp"

namespace inlay::assembly {

/// The stencils and donor searches of a structured grid. Where a row of cells begins, its search starts
/// from the donors of the `earlier` receivers. The arguments must outlive the queries.
/// With `extrapolate`, donors also serve points up to half a cell beyond their centres.
FringeQueries fringe_queries(const Domain& domain, const Iblank& iblank,
                             std::span<const mesh::Receiver> earlier = {}, bool extrapolate = false);

/// The statuses and receivers of the blocks that took part.
mesh::Overset to_overset(const Topology& topology, const Iblank& iblank, const Fringes& fringes);

}  // namespace inlay::assembly
