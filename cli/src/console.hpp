#pragma once

#include <cstdio>
#include <string>

#include <inlay/flow/settings.hpp>
#include <inlay/job/log.hpp>
#include <inlay/mesh/comm.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace inlay::cli {

/// What a command says as it works. Silent on all ranks but the first.
class Console final : public job::Log {
 public:
  /// With `json`, all goes to stderr, and stdout is kept for `result`.
  Console(const mesh::Comm& comm, bool json);
  ~Console() override { clear(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  /// Prints `text` and a line end. Control characters, as in a name from a file, are made harmless.
  void line(const std::string& text) override;
  void warning(const std::string& text) override;
  void error(const std::string& text) override;
  /// On a terminal, one line that is rewritten. In a log, a plain line every few seconds.
  void progress(int cycle, const flow::Progress& step) override;
  /// Prints `json` if the user asked for it.
  void result(const std::string& json) override;

 private:
  void clear();
  void write(std::FILE* stream, std::string text);

  bool speaks_ = false, json_ = false, terminal_ = false, live_ = false;
  mesh::Stopwatch quiet_;
};

}  // namespace inlay::cli
