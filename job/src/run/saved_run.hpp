#pragma once

#include <map>
#include <string>
#include <vector>

#include <inlay/adapt/cycle.hpp>
#include <inlay/job/case.hpp>

namespace inlay::job {

/// Each key's value, with a file's checksum in place of its path.
using Fingerprint = std::map<std::string, std::string>;

Fingerprint fingerprint_of(const Case& settings, const Groups& groups);

/// Stands for what a grid takes from files that no key names, such as a Plot3D grid's map.
std::string boundary_checksum(const mesh::Grid& grid);

/// What differs, as in "mach was 0.8 and is now 0.7", apart from the keys `ignored`. Empty if nothing does.
std::string describe_change(const Fingerprint& before, const Fingerprint& now,
                            const std::vector<std::string>& ignored);

/// All that a run needs to go on, on any number of ranks.
struct SavedRun {
  Fingerprint fingerprint;
  std::vector<adapt::Summary> cycles;
  adapt::Cycle last;          ///< Its assembly is not saved, since it follows from the grid.
  bool wide_overlap = false;  ///< Of that assembly.
};

inline constexpr int saved_format = 3;

/// A saved grid leaves out what its file and its case say beside the blocks, such as boundary data. This
/// takes that from the grid that the run started with.
void restore_file_facts(const mesh::Grid& from, mesh::Grid& saved);

std::string encode(const SavedRun& run);

/// Throws InputError, which names `path`, if the bytes are damaged or of a later format.
SavedRun decode(std::string_view bytes, const std::string& path);

}  // namespace inlay::job
