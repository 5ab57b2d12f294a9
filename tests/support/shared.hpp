#pragma once

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <optional>
#include <string>

namespace inlay::test {

/// The path of a real file under `$INLAY_SHARED/data`. Where it is absent, says that the test is skipped.
inline std::optional<std::filesystem::path> shared_file(const std::string& name) {
  const char* folder = std::getenv("INLAY_SHARED");
  const auto path = std::filesystem::path(folder != nullptr ? folder : "../shared") / "data" / name;
  if (std::filesystem::exists(path)) return path;
  std::cout << "skipped: " << path.string() << " is absent\n";
  return std::nullopt;
}

}  // namespace inlay::test
