#include <inlay/mesh/comm.hpp>

#include <mpi.h>

#include <cstdlib>
#include <numeric>
#include <string>

#include <inlay/mesh/error.hpp>

namespace inlay::mesh {
namespace {

bool started_by_launcher() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

/// Calls `post(start, count)` on pieces short enough for MPI's int counts.
template <class Post>
void in_pieces(std::span<std::byte> bytes, Post post) {
  constexpr std::size_t longest = std::size_t{1} << 30;
  for (std::size_t start = 0; start < bytes.size(); start += longest) {
    post(bytes.data() + start, int(std::min(longest, bytes.size() - start)));
  }
}

}  // namespace

MpiSession::MpiSession() {
  int running = 0;
  MPI_Initialized(&running);
  if (running != 0) return;
  // Alone, Open MPI would start a daemon and probe every network for a third of a second. All such
  // runs would also share one session folder, which one removes as another starts.
  std::vector<const char*> added;
  if (!started_by_launcher()) {
    for (const auto& [name, value] : {std::pair{"OMPI_MCA_ess_singleton_isolated", "1"},
                                      {"OMPI_MCA_orte_create_session_dirs", "0"},
                                      {"OMPI_MCA_pml", "ob1"},
                                      {"OMPI_MCA_btl", "self"}}) {
      if (std::getenv(name) != nullptr) continue;
      setenv(name, value, 0);
      added.push_back(name);
    }
  }
  MPI_Init(nullptr, nullptr);
  for (const char* name : added) unsetenv(name);
  owner_ = true;
}

MpiSession::~MpiSession() {
  if (owner_) MPI_Finalize();
}

Comm Comm::world() { return from_handle(MPI_Comm_c2f(MPI_COMM_WORLD)); }

Comm Comm::from_handle(int handle) {
  Comm comm;
  comm.handle_ = handle;
  comm.has_handle_ = true;
  MPI_Comm_rank(MPI_Comm_f2c(handle), &comm.rank_);
  MPI_Comm_size(MPI_Comm_f2c(handle), &comm.size_);
  return comm;
}

int Comm::handle() const { return has_handle_ ? handle_ : MPI_Comm_c2f(MPI_COMM_SELF); }

void Comm::sum(std::span<double> values) const {
  if (size_ == 1) return;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), int(values.size()), MPI_DOUBLE, MPI_SUM, MPI_Comm_f2c(handle_));
}

double Comm::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

std::int64_t Comm::sum(std::int64_t value) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_SUM, MPI_Comm_f2c(handle_));
  return value;
}

double Comm::max(double value) const {
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_Comm_f2c(handle_));
  return value;
}

void Comm::together(const std::function<void()>& work) const {
  if (size_ == 1) return work();
  std::string report;  // The kind of error in one letter, then its message.
  try {
    work();
  } catch (const InputError& error) {
    report = std::string("i") + error.what();
  } catch (const std::exception& error) {
    report = std::string("r") + error.what();
  }
  const int first = int(min(report.empty() ? size_ : rank_));
  if (first == size_) return;
  broadcast(report, first);
  if (report[0] == 'i') throw InputError(report.substr(1));
  throw RunError(report.substr(1));
}

void Comm::exchange(std::span<const Message> sends, std::span<const Message> receives,
                    const std::function<void()>& meanwhile) const {
  constexpr int tag = 7301;
  std::vector<MPI_Request> requests;
  requests.reserve(sends.size() + receives.size());
  for (const Message& message : receives) {
    in_pieces(message.bytes, [&](std::byte* start, int count) {
      MPI_Irecv(start, count, MPI_BYTE, message.rank, tag, MPI_Comm_f2c(handle()), &requests.emplace_back());
    });
  }
  for (const Message& message : sends) {
    in_pieces(message.bytes, [&](std::byte* start, int count) {
      MPI_Isend(start, count, MPI_BYTE, message.rank, tag, MPI_Comm_f2c(handle()), &requests.emplace_back());
    });
  }
  if (meanwhile) meanwhile();
  if (!requests.empty()) MPI_Waitall(int(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

std::vector<std::int64_t> Comm::swap_counts(const std::vector<std::int64_t>& counts) const {
  std::vector<std::int64_t> swapped = counts;
  if (size_ > 1) {
    MPI_Alltoall(counts.data(), 1, MPI_INT64_T, swapped.data(), 1, MPI_INT64_T, MPI_Comm_f2c(handle_));
  }
  return swapped;
}

void Comm::all_gather_items(const void* mine, std::int64_t count, int item_bytes, void* all) const {
  const int my_count = int(count);
  std::vector<int> counts(size_), starts(size_);
  MPI_Allgather(&my_count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_Comm_f2c(handle_));
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(item_bytes, MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Allgatherv(mine, my_count, item, all, counts.data(), starts.data(), item, MPI_Comm_f2c(handle_));
  MPI_Type_free(&item);
}

void Comm::broadcast_bytes(std::span<std::byte> bytes, int from) const {
  if (size_ == 1) return;
  in_pieces(bytes, [&](std::byte* start, int count) {
    MPI_Bcast(start, count, MPI_BYTE, from, MPI_Comm_f2c(handle_));
  });
}

}  // namespace inlay::mesh
