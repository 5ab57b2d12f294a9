#pragma once

#include <fstream>
#include <string>
#include <vector>

#include <inlay/adapt/cycle.hpp>
#include <inlay/mesh/ranks/territory.hpp>

#include "run/fingerprint.hpp"

// One file with all that a run needs to go on, on any number of ranks. The last cycle's assembly is not
// saved, since it follows from the grid.
namespace inlay::job {

inline constexpr int saved_format = 5;
inline constexpr const char* saved_name = "saved/run.bin";  ///< In the output folder.

/// What is saved beside the last cycle.
struct RunRecord {
  Fingerprint fingerprint;
  std::vector<adapt::Summary> cycles;
  bool wide_overlap = false;  ///< Of the last cycle's assembly.
};

/// The offsets in the file of the large arrays, for each block.
struct Gaps {
  std::vector<std::int64_t> nodes;
  std::vector<std::vector<std::int64_t>> fields;  ///< Empty for a field that is.
};

/// Atomic. The cycle's nodes and fields must cover each rank's own tiles. Rank zero's `path`, `record` and
/// loads count. Collective: a RunError is thrown on all.
void save_run(const mesh::Territory& territory, const std::string& path, const RunRecord& record,
              const adapt::Cycle& last);

/// A saved run of any format, from which each rank reads what it needs. All is collective. Throws InputError,
/// which names the file, if that is damaged or of a later format.
class SavedRun {
 public:
  /// Verifies the checksum, and reads all but the nodes and the fields. Rank zero's `path` counts.
  SavedRun(const mesh::Comm& comm, std::string path);

  const RunRecord& record() const { return record_; }

  /// The last cycle with no nodes, and with fields on no cells. What a saved
  /// grid leaves out, such as boundary data, comes from `start`, the grid that the run started with.
  adapt::Cycle outline(const mesh::Grid& start);

  /// Gives its grid the roots' nodes of `window`.
  void load_roots(const mesh::Window& window, mesh::Grid& grid);

  /// Gives the `cycle` from `outline` the patches' nodes and the fields of `window`.
  void load(const mesh::Window& window, adapt::Cycle& cycle);

 private:
  void reading(const std::function<void()>& read) const;
  void verify(std::int64_t size);
  void read_bytes(std::int64_t offset, std::span<std::byte> bytes);
  void read_box(std::int64_t start, const mesh::Box& whole, const mesh::Box& part,
                std::span<std::byte> bytes);
  void read_nodes(int b, const mesh::Box& cells, mesh::Grid& grid);

  mesh::Comm comm_;
  std::string path_;
  std::ifstream file_;
  RunRecord record_;
  adapt::Cycle outline_;
  Gaps gaps_;
};

}  // namespace inlay::job
