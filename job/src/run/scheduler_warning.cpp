#include "run/scheduler_warning.hpp"

#include <atomic>
#include <csignal>

namespace inlay::job {
namespace {

std::atomic<bool> warned = false;  // Any of MPI's threads may take the signal.

}  // namespace

void await_scheduler_warning() {
  for (const int number : {SIGUSR1, SIGUSR2, SIGXCPU}) std::signal(number, [](int) { warned = true; });
}

void heed_scheduler_warning(const mesh::Comm& comm) {
  if (comm.any(warned)) throw TimeIsUp();
}

}  // namespace inlay::job
