#include "estimate/smoothing.hpp"

#include <inlay/mesh/faces.hpp>

namespace inlay::adapt {

Smoothing::Smoothing(const mesh::Partition& partition, const mesh::Composite& composite)
    : rate_(0.25 / composite.dim()) {  // The rate at which one pass removes a checkerboard.
  mesh::Slots slots(composite, partition.cells());
  mesh::for_each_face(
      partition.cells(), slots,
      [&](const mesh::InnerFace& face) {
        if (face.target < 0) return;
        links_.push_back(
            {face.slots[0], face.target, face.target == face.slots[1] ? 1 : 1.0 / (1 << composite.dim())});
      },
      [](const mesh::BoundaryFace&) {});
  slot_count_ = slots.count();
  halo_ = partition.halo(slots);
}

std::vector<double> Smoothing::apply(std::vector<double> amounts, int passes) const {
  const std::size_t own = amounts.size();
  amounts.resize(slot_count_);
  for (int pass = 0; pass < passes; ++pass) {
    halo_.fill(amounts.data(), 1);
    const std::vector<double> before = amounts;
    for (const Link& link : links_) {
      const double flow = rate_ * (before[link.fine] - link.share * before[link.other]);
      amounts[link.fine] -= flow;
      amounts[link.other] += flow;
    }
  }
  amounts.resize(own);
  return amounts;
}

}  // namespace inlay::adapt
