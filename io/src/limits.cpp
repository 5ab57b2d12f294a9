#include <inlay/io/limits.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>

namespace inlay::io {

std::int64_t control_group_limit(const std::string& membership, const std::string& mount) {
  std::int64_t limit = INT64_MAX;
  const auto take_along = [&](const std::string& top, std::string group, const char* file) {
    for (;; group.erase(group.rfind('/'))) {
      std::int64_t bytes = 0;
      if (std::ifstream(top + group + '/' + file) >> bytes) limit = std::min(limit, bytes);
      if (group.find('/') == std::string::npos) return;
    }
  };
  std::string unified, own;  // Each line is "number:controllers:group".
  std::ifstream lines(membership);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    if (second == first + 1) unified = line.substr(second + 1);
    if (line.substr(first, second - first).find("memory") != std::string::npos) own = line.substr(second + 1);
  }
  take_along(mount, unified, "memory.max");
  take_along(mount + "/memory", own, "memory.limit_in_bytes");
  return limit;
}

std::int64_t memory_limit() {
  std::int64_t limit = std::min(std::int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE),
                                control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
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
