#pragma once

#include "blocks/domain.hpp"
#include "stages/stages.hpp"

namespace inlay::assembly {

/// The bodies that X-rays see, kept while the blocks move.
struct Bodies {
  std::vector<Rigid> motions;         ///< By cluster, as they are now.
  std::vector<Component> components;  ///< With their X-rays. Empty if there are none that still hold.
};

/// Shares out the blocks that take part in assembly. Reads no node.
mesh::Territory share_blocks(const mesh::Comm& comm, const mesh::Grid& grid);

/// The statuses in `window`, the receivers of this rank's cells, and all wall shares. Without `bodies`, the
/// blocks will not move, and the domain is used up. Collective.
mesh::Overset assemble_blocks(Domain& domain, const mesh::Window& window, const Options& options,
                              Bodies* bodies, StageClock& clock);

/// The same with all statuses and receivers of the blocks that take part. Collective.
mesh::Overset assemble_whole(Domain& domain, const Options& options, Bodies* bodies, StageClock& clock);

}  // namespace inlay::assembly
