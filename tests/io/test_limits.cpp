#include <unistd.h>

#include <filesystem>
#include <fstream>

#include <inlay/io/limits.hpp>

#include "support/catch.hpp"

TEST_CASE("the memory limit is the least of a nested control group and those above it") {
  namespace fs = std::filesystem;
  const fs::path top = fs::temp_directory_path() / ("inlay_groups_" + std::to_string(getpid()));
  fs::create_directories(top / "job/step/task");
  fs::create_directories(top / "memory/old");
  std::ofstream(top / "job/memory.max") << "3000\n";
  std::ofstream(top / "job/step/memory.max") << "5000\n";
  std::ofstream(top / "job/step/task/memory.max") << "max\n";
  std::ofstream(top / "memory/old/memory.limit_in_bytes") << "2000\n";
  std::ofstream(top / "unified") << "0::/job/step/task\n";
  std::ofstream(top / "split") << "5:cpu:/job\n4:memory:/old\n";
  CHECK(inlay::io::control_group_limit(top / "unified", top) == 3000);
  CHECK(inlay::io::control_group_limit(top / "split", top) == 2000);
  CHECK(inlay::io::control_group_limit(top / "absent", top) == INT64_MAX);
  fs::remove_all(top);
}
