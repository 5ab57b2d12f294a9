#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace inlay::io {

/// Gives `path` new content, or leaves it as it was and throws RunError, as on a full disk.
void write_atomically(const std::string& path, std::string_view bytes);

/// The same for a writer that wants a file name: `write` fills a temporary file, which then becomes `path`.
/// Fails before calling it if there is no room for `expected_bytes`.
void replace_atomically(const std::string& path, const std::function<void(const std::string&)>& write,
                        std::int64_t expected_bytes = 0);

}  // namespace inlay::io
