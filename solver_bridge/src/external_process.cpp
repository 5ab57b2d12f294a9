#include <inlay/solver_bridge/external_process.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <optional>
#include <thread>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace inlay::solver_bridge {
namespace {

volatile std::sig_atomic_t interruption = 0;

/// Holds back the signals that end this program, so that the child can be ended first.
class HeldSignals {
 public:
  HeldSignals() {
    interruption = 0;
    for (std::size_t n = 0; n < signals.size(); ++n) {
      before_[n] = std::signal(signals[n], [](int number) { interruption = number; });
      if (before_[n] == SIG_IGN) std::signal(signals[n], SIG_IGN);
    }
  }
  ~HeldSignals() {
    for (std::size_t n = 0; n < signals.size(); ++n) std::signal(signals[n], before_[n]);
    if (interruption != 0) std::raise(interruption);
  }
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};
  std::array<void (*)(int), 3> before_{};
};

/// The environment without what would make the child take itself for one of our ranks.
std::vector<char*> child_environment() {
  constexpr std::array launcher{"PMIX_",           "PMI_",          "OMPI_COMM_",   "OMPI_MCA_ess",
                                "OMPI_MCA_orte_",  "OMPI_MCA_pmix", "OMPI_APP_CTX", "OMPI_UNIVERSE_SIZE",
                                "OMPI_NUM_APP_CTX"};
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (std::ranges::none_of(launcher, [&](const char* prefix) { return text.starts_with(prefix); }))
      kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

/// Starts the process as the leader of a new group.
pid_t start(const Process& process, const std::string& log) {
  std::vector<char*> words;
  for (const std::string& word : process.words) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const std::vector<char*> environment = child_environment();
  std::array<int, 2> channel{-1, -1};  // Carries errno back if the program cannot be run.
  const pid_t child = pipe2(channel.data(), O_CLOEXEC) == 0 ? fork() : -1;
  int error = child < 0 ? errno : 0;
  if (child == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) >= 0 &&
        dup2(open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), STDOUT_FILENO) >= 0 &&
        dup2(STDOUT_FILENO, STDERR_FILENO) >= 0 &&
        (process.folder.empty() || chdir(process.folder.c_str()) == 0)) {
      execvpe(words[0], words.data(), environment.data());
    }
    error = errno;
    _exit(write(channel[1], &error, sizeof error) < 0 ? 126 : 127);
  }
  close(channel[1]);
  if (child > 0 && read(channel[0], &error, sizeof error) > 0) waitpid(child, nullptr, 0);
  close(channel[0]);
  if (error == 0) return child;
  throw RunError(fmt::format("The solver command \"{}\" cannot be started: {}.", process.words[0],
                             std::strerror(error)));
}

/// In place of a status that cannot be had, as when the host program ignores SIGCHLD.
constexpr int lost = -1;

/// The child's status, or nothing if the time ran out or, when `interruptible`, a signal came.
std::optional<int> wait_for(pid_t child, double seconds, bool interruptible) {
  const mesh::Stopwatch waited;
  int status = 0;
  for (pid_t ended = 0; (ended = waitpid(child, &status, WNOHANG)) != child;) {
    if (ended < 0 && errno != EINTR) return lost;
    if (waited.seconds() > seconds || (interruptible && interruption != 0)) return std::nullopt;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return status;
}

void end_group(pid_t child) {
  constexpr double grace_seconds = 3;
  kill(-child, SIGTERM);
  const bool ended = wait_for(child, grace_seconds, false).has_value();
  kill(-child, SIGKILL);
  if (!ended) waitpid(child, nullptr, 0);
}

std::string last_lines(const std::string& log) {
  constexpr std::streamoff most_bytes = 600;
  std::ifstream file(log, std::ios::ate | std::ios::binary);
  const std::streamoff skipped = std::max<std::streamoff>(0, std::streamoff(file.tellg()) - most_bytes);
  file.seekg(skipped);
  std::string text, line;
  if (skipped > 0) std::getline(file, line);
  while (std::getline(file, line)) {
    std::ranges::replace_if(line, [](unsigned char letter) { return letter < ' '; }, ' ');
    text += "\n    " + line;
  }
  return text.empty() ? fmt::format(" See {}.", log) : fmt::format(" {} ends:{}", log, text);
}

}  // namespace

void run_process(const Process& process, const std::string& log) {
  const HeldSignals held;
  const pid_t child = start(process, log);
  const std::optional<int> status = wait_for(child, process.timeout, true);
  if (status == 0) return;
  std::string cause;
  if (!status) {
    end_group(child);
    cause = interruption != 0 ? "was interrupted" : fmt::format("timed out after {} s", process.timeout);
  } else if (status == lost) {
    cause = "ended, but its exit status is lost, as it is when SIGCHLD is ignored";
  } else if (WIFSIGNALED(*status)) {
    cause = fmt::format("was killed by signal {} ({})", WTERMSIG(*status), strsignal(WTERMSIG(*status)));
  } else {
    cause = fmt::format("failed with exit status {}", WEXITSTATUS(*status));
  }
  throw RunError(fmt::format("The solver command \"{}\" {}.{}", process.words[0], cause, last_lines(log)));
}

}  // namespace inlay::solver_bridge
