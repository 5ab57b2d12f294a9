#include <fmt/format.h>
#include <mpi.h>

#include <csignal>
#include <cstdio>
#include <thread>

#include <inlay/cli/command_line.hpp>
#include <inlay/mesh/error.hpp>
#include <inlay/mesh/support/stopwatch.hpp>

namespace inlay::cli {
namespace {

struct Ending {
  Exit status = Exit::done;
  std::string error;
};

Ending attempt(const mesh::Comm& comm, std::vector<std::string> words) {
  try {
    const auto commands = all_commands();
    const Invocation invocation = parse_command_line(commands, std::move(words));
    if (invocation.command != nullptr) return {invocation.command->run(comm, invocation.arguments)};
    if (comm.rank() == 0) fmt::print("{}", invocation.text);
    return {};
  } catch (const InputError& error) {
    return {Exit::bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return {Exit::failed, "Out of memory. Use fewer cells, or set --max-cells."};
  } catch (const std::exception& error) {
    return {Exit::failed, error.what()};
  }
}

/// Prints the lowest failing rank's error, and gives all ranks its status. `spare` carries nothing else. A
/// failing rank whose peers do not arrive, because they wait for it elsewhere, ends the whole job.
Exit conclude(const mesh::Comm& comm, MPI_Comm spare, const Ending& ending) {
  const double patience_seconds = comm.rank() == 0 ? 5 : 15;
  const auto print_error = [&] { fmt::print(stderr, "inlay: error: {}\n", ending.error); };
  const bool failing = !ending.error.empty();
  std::array<int, 2> first{failing ? comm.rank() : comm.size(), int(ending.status)};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, first.data(), 1, MPI_2INT, MPI_MINLOC, spare, &request);
  const mesh::Stopwatch waited;
  for (int arrived = 0; MPI_Test(&request, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && arrived == 0;) {
    if (failing && waited.seconds() > patience_seconds) {
      print_error();
      MPI_Abort(spare, int(ending.status));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (first[0] == comm.rank()) print_error();
  return Exit(first[1]);
}

}  // namespace
}  // namespace inlay::cli

int main(int argc, char** argv) {
  using namespace inlay;
  std::signal(SIGXFSZ, SIG_IGN);  // A file over the size limit then fails as on a full disk.
  const mesh::MpiSession session;
  const auto comm = mesh::Comm::world();
  MPI_Comm spare = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &spare);
  const auto ending = cli::attempt(comm, {argv + 1, argv + argc});
  std::fflush(stdout);
  const cli::Exit status = cli::conclude(comm, spare, ending);
  MPI_Comm_free(&spare);
  return int(status);
}
