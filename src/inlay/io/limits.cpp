#include <inlay/io/limits.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include <fmt/core.h>

#include <inlay/mesh/error.hpp>

namespace inlay::io {

std::int64_t memory_limit() {
  std::int64_t limit = std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    std::int64_t bytes = 0;
    if (std::ifstream(path) >> bytes) limit = std::min(limit, bytes);
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit own{};
    if (getrlimit(resource, &own) == 0 && own.rlim_cur < rlim_t(limit)) limit = std::int64_t(own.rlim_cur);
  }
  return limit;
}

void require_memory(double bytes, const std::string& what) {
  constexpr double always_there = 16e6;
  if (bytes < always_there) return;
  const auto limit = double(memory_limit());
  if (bytes <= limit) return;
  throw InputError(fmt::format("{} needs about {:.3g} GB of memory, and there are {:.3g} GB.", what,
                               bytes / 1e9, limit / 1e9));
}

}  // namespace inlay::io
