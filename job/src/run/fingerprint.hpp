#pragma once

#include <map>
#include <string>
#include <vector>

#include <inlay/job/case.hpp>
#include <inlay/mesh/grid.hpp>

namespace inlay::job {

/// Each key's value, with a file's checksum in place of its path.
using Fingerprint = std::map<std::string, std::string>;

Fingerprint fingerprint_of(const Case& settings, const Groups& groups);

/// Stands for what a grid takes from files that no key names, such as a Plot3D grid's map.
std::string boundary_checksum(const mesh::Grid& grid);

/// What differs, as in "mach was 0.8 and is now 0.7", apart from the keys `ignored`. Empty if nothing does.
std::string describe_change(const Fingerprint& before, const Fingerprint& now,
                            const std::vector<std::string>& ignored);

}  // namespace inlay::job
