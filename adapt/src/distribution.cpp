#include <inlay/adapt/distribution.hpp>

#include <inlay/mesh/ranks/division.hpp>

namespace inlay::adapt {

bool is_distributed(const Problem& problem, const mesh::Grid& start) {
  return problem.distributed && problem.solver->takes_windows() &&
         problem.adapt.method == Method::conservative && start.level_count() == 1;
}

void distribute(const mesh::Comm& comm, Cycle& cycle) {
  cycle.territory = std::make_shared<mesh::Territory>(
      divide_work(comm, cycle.grid, cycle.overset, mesh::Keeping::surroundings));
}

mesh::Territory territory_of(const mesh::Comm& comm, const Cycle& cycle) {
  return cycle.territory ? *cycle.territory
                         : divide_work(comm, cycle.grid, cycle.overset, mesh::Keeping::everything);
}

}  // namespace inlay::adapt
