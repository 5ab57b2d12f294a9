#pragma once

#include <inlay/job/case.hpp>
#include <inlay/mesh/comm.hpp>

namespace inlay::job {

/// Gives a case that is to be resumed the defaults that its saved run had, where today's differ: a grid of
/// several elements had fixed cells, and its first height went by the first element's chord. Collective.
void keep_earlier_defaults(const mesh::Comm& comm, const std::string& folder, Case& settings);

}  // namespace inlay::job
