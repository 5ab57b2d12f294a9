#include <inlay/mesh/faces.hpp>

#include <fmt/format.h>

#include <inlay/mesh/error.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::mesh {
namespace {

constexpr Face opposite(Face face) { return {face.axis, !face.high}; }

class FaceWalk {
 public:
  FaceWalk(Slots& slots, const std::function<void(const InnerFace&)>& on_inner,
           const std::function<void(const BoundaryFace&)>& on_boundary)
      : slots_(slots),
        composite_(slots.composite()),
        hierarchy_(composite_.hierarchy()),
        on_inner_(on_inner),
        on_boundary_(on_boundary) {}

  void visit(const CellRef& stored, int slot, Face face) {
    const Box& box = composite_.grid().blocks[stored.block].cells;
    const auto own = [&](int steps) {
      const Index at = shifted(stored.at, face.axis, steps * face.sign());
      return box.contains(at) ? slots_.own({stored.block, at}) : -1;
    };
    const int next = own(1);
    if (next >= 0 && next < slot) return;
    const LevelCell cell = hierarchy_.level_cell(stored);
    if (next >= 0) {
      const int behind = own(-1), ahead = own(2);
      if (behind >= 0 && ahead >= 0) {
        return on_inner_({stored,
                          cell,
                          cell.moved(face.axis, face.sign()),
                          face,
                          {},
                          composite_.area(stored, face),
                          {slot, next, behind, ahead},
                          next});
      }
    }
    visit_anywhere(stored, cell, slot, face);
  }

 private:
  void visit_anywhere(const CellRef& stored, const LevelCell& cell, int slot, Face face) {
    Transform turn;
    Image image;
    const auto next = hierarchy_.resolve(cell.moved(face.axis, face.sign()), &turn, &image);
    if (!next) return visit_boundary(stored, cell, slot, face);
    const Role role = composite_.role(*next);
    std::optional<CellRef> coarser;
    if (role == Role::covered || role == Role::unrefined) {
      const Face back = opposite(turn.face(face));
      coarser = leaf_behind(*next, back);
      if (!owns_face(stored, *next, back, *coarser)) return visit_fine_side(stored, *next, back);
    }
    const int right = slots_.of(*next);
    if (right < slot || (right == slot && !face.high)) return;
    const int target = coarser                 ? slots_.of(hierarchy_.level_cell(*coarser))
                       : role == Role::compute ? right
                                               : -1;
    on_inner_({stored,
               cell,
               *next,
               face,
               turn,
               composite_.area(stored, face),
               {slot, slots_.turned(right, image.turns), slots_.beyond(cell, opposite(face)),
                slots_.turned(slots_.beyond(*next, turn.face(face)), image.turns)},
               target,
               image.turns});
  }

  CellRef leaf_behind(const LevelCell& cell, Face side) const {
    return hierarchy_.leaf_at(cell, shifted({}, side.axis, int(side.high)));
  }

  /// The flux is taken at the levels of the cell with the smaller face, or else of the thinner one. `next` is
  /// the neighbour of `stored` at its own levels, and `other` a leaf on that `side` of it.
  bool owns_face(const CellRef& stored, const LevelCell& next, Face side, const CellRef& other) const {
    const Index own = next.levels(composite_.dim()),
                others = hierarchy_.place(other.block).levels(composite_.dim());
    if (axes_above(own, others + Index(1, 1, 1)) != 0 || axes_above(others, own + Index(1, 1, 1)) != 0)
      fail(stored, "meets a cell that is two levels away");
    const Axes in_face = ~(1 << side.axis);
    const Axes finer = axes_above(own, others) & in_face, coarser = axes_above(others, own) & in_face;
    if (finer != 0 && coarser != 0) fail(stored, "meets a cell that is halved along the face's other axis");
    return finer != 0 || (coarser == 0 && own[side.axis] > others[side.axis]);
  }

  /// The fine cells' owners visit these faces too, for their own side.
  void visit_fine_side(const CellRef& coarse, const LevelCell& covered, Face face) {
    hierarchy_.for_each_leaf(covered, face, [&](const CellRef& stored) {
      if (slots_.own(stored) >= 0) return;
      const LevelCell fine = hierarchy_.level_cell(stored);
      Transform turn;
      Image image;
      const LevelCell ghost = hierarchy_.resolve(fine.moved(face.axis, face.sign()), &turn, &image).value();
      on_inner_({stored,
                 fine,
                 ghost,
                 face,
                 turn,
                 composite_.area(stored, face),
                 {slots_.of(fine), slots_.turned(slots_.of(ghost), image.turns),
                  slots_.beyond(fine, opposite(face)),
                  slots_.turned(slots_.beyond(ghost, turn.face(face)), image.turns)},
                 slots_.own(coarse),
                 image.turns});
    });
  }

  void visit_boundary(const CellRef& stored, const LevelCell& cell, int slot, Face face) {
    const Boundary* boundary = hierarchy_.boundary(cell, face);
    if (boundary == nullptr) fail(stored, "has a face without a boundary condition");
    if (boundary->kind == BoundaryKind::overset) fail(stored, "computes on an overset boundary");
    const Block& block = composite_.grid().blocks[stored.block];
    on_boundary_({stored,
                  cell,
                  face,
                  boundary->kind,
                  composite_.area(stored, face),
                  face_centre(block, composite_.dim(), stored.at, face),
                  {slot, slots_.beyond(cell, opposite(face))}});
  }

  [[noreturn]] void fail(const CellRef& cell, const char* cause) const {
    const Grid& grid = composite_.grid();
    throw RunError(fmt::format("{}: zone \"{}\": the cell at i={} j={} k={} {}.", grid.source,
                               grid.blocks[cell.block].name, cell.at[0] + 1, cell.at[1] + 1, cell.at[2] + 1,
                               cause));
  }

  Slots& slots_;
  const Composite& composite_;
  const Hierarchy& hierarchy_;
  const std::function<void(const InnerFace&)>& on_inner_;
  const std::function<void(const BoundaryFace&)>& on_boundary_;
};

}  // namespace

void for_each_face(const std::vector<CellRef>& cells, Slots& slots,
                   const std::function<void(const InnerFace&)>& on_inner,
                   const std::function<void(const BoundaryFace&)>& on_boundary) {
  FaceWalk walk(slots, on_inner, on_boundary);
  const int sides = 2 * slots.composite().dim();
  for (int slot = 0; slot < cells.size(); ++slot) {
    for (int side = 0; side < sides; ++side) walk.visit(cells[slot], slot, {side / 2, side % 2 == 1});
  }
}

}  // namespace inlay::mesh
