#include "run/rendezvous.hpp"

#include <mpi.h>

#include <thread>

#include <inlay/mesh/support/stopwatch.hpp>

namespace inlay::job {

bool all_ranks_failed(const mesh::Comm& comm) {
  // Empty messages under a tag of their own, since a collective call could meet another that is pending.
  constexpr int tag = 7302;
  constexpr double patience_seconds = 10;
  std::vector<MPI_Request> requests;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (rank == comm.rank()) continue;
    MPI_Irecv(nullptr, 0, MPI_BYTE, rank, tag, MPI_Comm_f2c(comm.handle()), &requests.emplace_back());
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, tag, MPI_Comm_f2c(comm.handle()), &requests.emplace_back());
  }
  int done = int(requests.empty());
  for (const mesh::Stopwatch waited; done == 0 && waited.seconds() < patience_seconds;) {
    MPI_Testall(int(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return done != 0;
}

}  // namespace inlay::job
