#include <inlay/io/atomic_file.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>

namespace inlay::io {
namespace {

[[noreturn]] void fail(const std::string& path, int error) {
  throw RunError(fmt::format("{}: cannot be written: {}.", path, std::strerror(error)));
}

/// An open file. Its errors name `shown`, the file that the user asked for.
class Descriptor {
 public:
  Descriptor(const std::string& path, int flags, const std::string& shown)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
    if (number_ < 0) fail(shown, errno);
  }
  ~Descriptor() { close(number_); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int number() const { return number_; }

 private:
  int number_;
};

void check_room(const std::string& temporary, std::int64_t bytes, const std::string& path) {
  const Descriptor file(temporary, O_WRONLY | O_CREAT | O_EXCL, path);
  if (bytes > 0 && fallocate(file.number(), 0, 0, bytes) != 0) {
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail(path, errno);
  }
  unlink(temporary.c_str());
}

/// Makes a rename last through a power cut, on file systems that allow it.
void sync_folder(const std::string& folder) {
  const int number = open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (number < 0) return;
  fsync(number);
  close(number);
}

}  // namespace

void replace_atomically(const std::string& path, const std::function<void(const std::string&)>& write,
                        std::int64_t expected_bytes, Sync sync) {
  struct stat status{};
  if (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    throw RunError(fmt::format("{}: cannot be written: it exists, and is not a plain file.", path));
  }
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  // One name for each target, so that the next attempt clears away what a killed one left.
  const std::string temporary = folder + "." + path.substr(folder.size()) + ".partial";
  unlink(temporary.c_str());
  try {
    check_room(temporary, expected_bytes, path);
    write(temporary);
    if (sync == Sync::wait && fsync(Descriptor(temporary, O_RDONLY, path).number()) != 0 && errno != EINVAL) {
      fail(path, errno);
    }
    if (std::rename(temporary.c_str(), path.c_str()) != 0) fail(path, errno);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
  if (sync == Sync::wait) sync_folder(folder);
}

void stream_atomically(const std::string& path, const std::function<void(const Append&)>& produce,
                       Sync sync) {
  const auto write = [&](const std::string& temporary) {
    const Descriptor file(temporary, O_WRONLY | O_CREAT | O_EXCL, path);
    produce([&](std::string_view bytes) {
      while (!bytes.empty()) {
        const auto written = ::write(file.number(), bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) fail(path, errno);
        if (written > 0) bytes.remove_prefix(written);
      }
    });
  };
  replace_atomically(path, write, 0, sync);
}

void write_atomically(const std::string& path, std::string_view bytes, Sync sync) {
  stream_atomically(path, [&](const Append& append) { append(bytes); }, sync);
}

}  // namespace inlay::io
