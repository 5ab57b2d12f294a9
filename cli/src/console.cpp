#include "console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

namespace inlay::cli {

Console::Console(const mesh::Comm& comm, bool json)
    : speaks_(comm.rank() == 0),
      json_(json),
      // mpirun gives its ranks a terminal for stdout even when its own output is a file; stderr is a pipe.
      terminal_(isatty(STDERR_FILENO) != 0 && (json || isatty(STDOUT_FILENO) != 0)) {}

void Console::clear() {
  if (live_) std::fputs("\r\033[K", stderr);
  live_ = false;
}

void Console::write(std::FILE* stream, std::string text) {
  if (!speaks_) return;
  clear();
  std::ranges::replace_if(text, [](unsigned char letter) { return letter < ' ' && letter != '\n'; }, '?');
  std::fputs((text + "\n").c_str(), stream);
  std::fflush(stream);
  quiet_ = {};
}

void Console::line(const std::string& text) { write(json_ ? stderr : stdout, text); }

void Console::warning(const std::string& text) { write(stderr, "inlay: warning: " + text); }

void Console::error(const std::string& text) { write(stderr, "inlay: error: " + text); }

void Console::progress(int cycle, const flow::Progress& step) {
  constexpr double terminal_seconds = 0.1, log_seconds = 5;
  if (!speaks_ || quiet_.seconds() < (terminal_ ? terminal_seconds : log_seconds)) return;
  const std::string text = fmt::format("  cycle {}, {}: step {}, residual {:.1e}", cycle, step.stage,
                                       step.step, step.residual_drop);
  if (!terminal_) return line(text);
  std::fputs(("\r\033[K" + text).c_str(), stderr);
  live_ = true;
  quiet_ = {};
}

void Console::result(const std::string& json) {
  if (!speaks_ || !json_) return;
  clear();
  std::fputs(json.c_str(), stdout);
  std::fflush(stdout);
}

}  // namespace inlay::cli
