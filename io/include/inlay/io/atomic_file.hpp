#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace inlay::io {

/// Whether to wait for the disk, so that a file outlasts a power cut as well as a kill.
enum class Sync { wait, skip };

/// The temporary file that is to become `path`. It is removed unless it does. Throws RunError.
class Draft {
 public:
  /// Fails if there is no room for `expected_bytes`. Leaves the file to be made.
  Draft(std::string path, std::int64_t expected_bytes);
  ~Draft();
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  static std::string temporary_for(const std::string& path);
  const std::string& temporary() const { return temporary_; }
  void commit(Sync sync);

 private:
  std::string path_, temporary_;
};

/// Gives `path` new content, or leaves it as it was and throws RunError, as on a full disk.
void write_atomically(const std::string& path, std::string_view bytes, Sync sync = Sync::wait);

using Append = std::function<void(std::string_view)>;

/// The same for content that is too large to hold: `produce` hands it over part by part.
void stream_atomically(const std::string& path, const std::function<void(const Append&)>& produce,
                       Sync sync = Sync::wait);

/// The same for a writer that wants a file name: `write` fills a temporary file, which then becomes `path`.
/// Fails before calling it if there is no room for `expected_bytes`.
void replace_atomically(const std::string& path, const std::function<void(const std::string&)>& write,
                        std::int64_t expected_bytes = 0, Sync sync = Sync::wait);

}  // namespace inlay::io
