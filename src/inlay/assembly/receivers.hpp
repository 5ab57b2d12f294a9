#pragma once

#include <inlay/assembly/domain.hpp>
#include <inlay/assembly/fringes.hpp>
#include <inlay/mesh/overset.hpp>

namespace inlay::assembly {

/// The stencils and donor searches of a structured grid. `domain` and `roles` must outlive them.
FringeQueries fringe_queries(const Domain& domain, const Roles& roles);

/// The statuses and receivers of the blocks that took part.
mesh::Overset to_overset(const Topology& topology, const Roles& roles, const Fringes& fringes);

}  // namespace inlay::assembly
