#include <inlay/io/shared_files.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include <fmt/format.h>

namespace inlay::io {

const std::string& SharedFiles::add(const std::string& path, std::int64_t expected_bytes) {
  paths_.push_back(path);
  return drafts_.emplace_back(path, expected_bytes).temporary();
}

void SharedFiles::share() {
  close_file();  // A network file system shows others only what is closed.
  std::string joined;
  for (const std::string& path : paths_) joined += path + '\0';
  comm_.broadcast(joined);
  paths_.clear();
  for (std::size_t at = 0; at < joined.size(); at += paths_.back().size() + 1)
    paths_.emplace_back(&joined[at]);
}

void SharedFiles::fail(const char* remark) {
  if (error_.empty())
    error_ = fmt::format("{}: cannot be written: {}.{}", paths_[file_], std::strerror(errno), remark);
}

void SharedFiles::open_file(int file) {
  close_file();
  file_ = file;
  const int flags = O_WRONLY | O_CLOEXEC | O_NOFOLLOW | (comm_.rank() == 0 ? O_CREAT : 0);
  descriptor_ = open(Draft::temporary_for(paths_[file]).c_str(), flags, 0666);
  if (descriptor_ < 0) fail(comm_.rank() == 0 ? "" : " Choose a folder that all ranks share.");
}

void SharedFiles::close_file() {
  if (descriptor_ < 0) return;
  // Rank zero's turn comes with the renaming.
  if (sync_ == Sync::wait && comm_.rank() > 0 && fsync(descriptor_) != 0 && errno != EINVAL) fail();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  file_ = -1;
}

void SharedFiles::put(int file, std::int64_t offset, std::span<const std::byte> bytes) {
  if (error_.empty() && file != file_) open_file(file);
  while (error_.empty() && !bytes.empty()) {
    const auto written = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno != EINTR) fail();
    if (written <= 0) continue;
    bytes = bytes.subspan(written);
    offset += written;
  }
}

void SharedFiles::commit() {
  close_file();
  comm_.together([&] {
    if (!error_.empty()) throw RunError(error_);
  });
  comm_.on_root([&] {
    for (Draft& draft : drafts_) draft.commit(sync_);
  });
}

}  // namespace inlay::io
