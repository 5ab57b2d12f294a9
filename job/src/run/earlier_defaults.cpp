#include "run/earlier_defaults.hpp"

#include <filesystem>

#include <inlay/job/words.hpp>

#include "run/saved_run.hpp"

namespace inlay::job {

void keep_earlier_defaults(const mesh::Comm& comm, const std::string& folder, Case& settings) {
  const std::string name = settings.word("generate");
  if (name != "flap" && name != "sections" && settings.words("airfoil").size() < 2) return;
  const std::string path = folder + "/" + saved_name;
  std::error_code unreadable;
  if (!comm.any(comm.rank() == 0 && std::filesystem::exists(path, unreadable))) return;
  Fingerprint saved = SavedRun(comm, path).record().fingerprint;
  Case earlier;
  earlier.resolve("cells", "128x24");
  if (saved["cells"] == earlier.literal("cells")) settings.resolve("cells", earlier.word("cells"));
  if (settings.has("cells") && parse_number(saved["first_height"]))
    settings.resolve("first_height", saved["first_height"]);
}

}  // namespace inlay::job
