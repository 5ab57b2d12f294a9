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
  const int error = bytes > 0 && fallocate(file.number(), 0, 0, bytes) != 0 ? errno : 0;
  unlink(temporary.c_str());
  if (error == ENOSPC || error == EDQUOT || error == EFBIG) fail(path, error);
}

std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

/// Makes a rename last through a power cut, on file systems that allow it.
void sync_folder(const std::string& folder) {
  const int number = open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (number < 0) return;
  fsync(number);
  close(number);
}

}  // namespace

// One name for each target, so that the next attempt clears away what a killed one left.
std::string Draft::temporary_for(const std::string& path) {
  const std::string folder = folder_of(path);
  return folder + "." + path.substr(folder.size()) + ".partial";
}

Draft::Draft(std::string path, std::int64_t expected_bytes)
    : path_(std::move(path)), temporary_(temporary_for(path_)) {
  struct stat status{};
  if (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    throw RunError(fmt::format("{}: cannot be written: it exists, and is not a plain file.", path_));
  }
  unlink(temporary_.c_str());
  check_room(temporary_, expected_bytes, path_);
}

Draft::~Draft() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void Draft::commit(Sync sync) {
  if (sync == Sync::wait && fsync(Descriptor(temporary_, O_RDONLY, path_).number()) != 0 && errno != EINVAL) {
    fail(path_, errno);
  }
  if (std::rename(temporary_.c_str(), path_.c_str()) != 0) fail(path_, errno);
  temporary_.clear();
  if (sync == Sync::wait) sync_folder(folder_of(path_));
}

void replace_atomically(const std::string& path, const std::function<void(const std::string&)>& write,
                        std::int64_t expected_bytes, Sync sync) {
  Draft draft(path, expected_bytes);
  write(draft.temporary());
  draft.commit(sync);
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
