#include <inlay/assembly/exchange.hpp>

#include <algorithm>

#include "large_lists.hpp"

namespace inlay::assembly {
namespace {

using Buffers = std::vector<std::vector<double>>;

std::span<double> at(Arrays values, std::int64_t entry, int components) {
  return values[array_of(entry)].subspan(index_of(entry) * components, components);
}

std::vector<Term> own_terms(int rank, const mesh::Overset& overset, int dim,
                            const std::function<Place(const mesh::CellRef&)>& place_of) {
  std::vector<Term> terms;
  for (const mesh::Receiver& receiver : overset.receivers) {
    const Place place = place_of(receiver.cell);
    if (place.rank != rank) continue;
    for (int n = 0; n < 1 << dim; ++n)
      terms.push_back({place.entry, place_of(receiver.donors[n]), receiver.weights[n]});
  }
  return terms;
}

/// `incoming` has its sizes already, so only neighbours communicate.
void swap_buffers(const mesh::Comm& comm, Buffers& outgoing, Buffers& incoming) {
  std::vector<mesh::Message> sends, receives;
  for (int r = 0; r < comm.size(); ++r) {
    if (r == comm.rank()) continue;
    if (!outgoing[r].empty()) sends.push_back({r, std::as_writable_bytes(std::span(outgoing[r]))});
    if (!incoming[r].empty()) receives.push_back({r, std::as_writable_bytes(std::span(incoming[r]))});
  }
  comm.exchange(sends, receives);
  incoming[comm.rank()] = std::move(outgoing[comm.rank()]);
}

}  // namespace

Exchange::Exchange(const mesh::Comm& comm, std::span<const Term> terms)
    : comm_(comm), receivers_(comm.size()) {
  std::vector<Term> sorted;
  if (!std::ranges::is_sorted(terms, {}, &Term::entry)) {
    sorted.assign(terms.begin(), terms.end());
    std::ranges::stable_sort(sorted, {}, &Term::entry);
    terms = sorted;
  }
  std::vector<std::size_t> counts(comm.size());
  for (const Term& term : terms) ++counts[term.donor.rank];
  std::vector<std::vector<Duty>> requests(comm.size());
  for (int r = 0; r < comm.size(); ++r) reserve_large(requests[r], counts[r]);
  for (const Term& term : terms) {
    auto& entries = receivers_[term.donor.rank];
    if (entries.empty() || entries.back() != term.entry) entries.push_back(term.entry);
    requests[term.donor.rank].push_back({std::ssize(entries) - 1, term.donor.entry, term.weight});
  }
  duties_ = comm.all_to_all(std::move(requests));
}

Exchange::Exchange(const mesh::Comm& comm, const mesh::Overset& overset, int dim,
                   const std::function<Place(const mesh::CellRef&)>& place_of)
    : Exchange(comm, own_terms(comm.rank(), overset, dim, place_of)) {}

void Exchange::interpolate(Arrays values, int components) const {
  Buffers sums(comm_.size()), arrived(comm_.size());
  for (int r = 0; r < comm_.size(); ++r) {
    arrived[r].resize(receivers_[r].size() * components);
    sums[r].resize(duties_[r].empty() ? 0 : (duties_[r].back().sum + 1) * components);
    for (const auto& [sum, donor, weight] : duties_[r]) {
      for (int c = 0; c < components; ++c)
        sums[r][sum * components + c] += weight * at(values, donor, components)[c];
    }
  }
  swap_buffers(comm_, sums, arrived);
  for (const auto& entries : receivers_) {
    for (const auto entry : entries) std::fill_n(at(values, entry, components).begin(), components, 0.0);
  }
  for (int r = 0; r < comm_.size(); ++r) {
    for (std::size_t n = 0; n < receivers_[r].size(); ++n) {
      for (int c = 0; c < components; ++c)
        at(values, receivers_[r][n], components)[c] += arrived[r][n * components + c];
    }
  }
}

void Exchange::transpose(Arrays values, int components) const {
  Buffers leaving(comm_.size()), arrived(comm_.size());
  for (int r = 0; r < comm_.size(); ++r) {
    arrived[r].resize(duties_[r].empty() ? 0 : (duties_[r].back().sum + 1) * components);
    for (const auto entry : receivers_[r]) {
      const auto own = at(values, entry, components);
      leaving[r].insert(leaving[r].end(), own.begin(), own.end());
    }
  }
  swap_buffers(comm_, leaving, arrived);
  for (const auto& entries : receivers_) {
    for (const auto entry : entries) std::fill_n(at(values, entry, components).begin(), components, 0.0);
  }
  for (int r = 0; r < comm_.size(); ++r) {
    for (const auto& [sum, donor, weight] : duties_[r]) {
      for (int c = 0; c < components; ++c)
        at(values, donor, components)[c] += weight * arrived[r][sum * components + c];
    }
  }
}

}  // namespace inlay::assembly
