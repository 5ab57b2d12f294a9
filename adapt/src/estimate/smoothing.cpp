#include "estimate/smoothing.hpp"

#include <inlay/mesh/faces.hpp>

namespace inlay::adapt {

Smoothing::Smoothing(const mesh::Partition& partition, const mesh::Composite& composite,
                     const BluntBases& bases)
    : rate_(0.25 / composite.dim()) {  // The rate at which one pass removes a checkerboard.
  const mesh::Hierarchy& hierarchy = composite.hierarchy();
  const int dim = composite.dim();
  mesh::Slots slots(composite, partition.cells());
  mesh::for_each_face(
      partition.cells(), slots,
      [&](const mesh::InnerFace& face) {
        if (face.target < 0 || bases.holds(face.left) != bases.holds(face.right)) return;
        Link& link = links_.emplace_back(Link{face.slots[0], face.target});
        std::ranges::copy(face.turn.axis, link.axis.begin());
        if (face.target == face.slots[1]) return;
        const mesh::Face way = face.turn.face(face.face);
        const mesh::CellRef other =
            hierarchy.leaf_at(face.right, mesh::shifted({}, way.axis, int(!way.high)));
        const mesh::Index apart = hierarchy.place(other.block).levels(dim) - face.right.levels(dim);
        link.share = std::ldexp(1.0F, apart[0] + apart[1] + apart[2]);
      },
      [](const mesh::BoundaryFace&) {});
  slot_count_ = slots.count();
  halo_ = partition.halo(slots);
}

std::vector<double> Smoothing::apply(std::vector<double> amounts, int passes, int width) const {
  const std::size_t own = amounts.size();
  amounts.resize(std::size_t(slot_count_) * width);
  for (int pass = 0; pass < passes; ++pass) {
    halo_.fill(amounts.data(), width);
    const std::vector<double> before = amounts;
    for (const Link& link : links_) {
      for (int a = 0; a < width; ++a) {
        const int fine = link.fine * width + a, other = link.other * width + (width > 1 ? link.axis[a] : 0);
        const double flow = rate_ * (before[fine] - link.share * before[other]);
        amounts[fine] -= flow;
        amounts[other] += flow;
      }
    }
  }
  amounts.resize(own);
  return amounts;
}

}  // namespace inlay::adapt
