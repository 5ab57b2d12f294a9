#pragma once

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <optional>
#include <string>

namespace inlay::test {

inline bool lacked_a_file = false;

/// The path of a real file under `$INLAY_SHARED/data`. Where it is absent, the run ends as skipped, so tag
/// the test [shared].
inline std::optional<std::filesystem::path> shared_file(const std::string& name) {
  const char* folder = std::getenv("INLAY_SHARED");
  const auto path = std::filesystem::path(folder != nullptr ? folder : "../shared") / "data" / name;
  if (std::filesystem::exists(path)) return path;
  std::cout << "skipped: " << path.string() << " is absent\n";
  lacked_a_file = true;
  return std::nullopt;
}

}  // namespace inlay::test
