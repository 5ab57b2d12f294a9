#include "rotation/frame.hpp"

#include <inlay/flow/wall_groups.hpp>
#include <inlay/mesh/metrics.hpp>

namespace inlay::flow {

using mesh::CellRef;
using mesh::Face;
using mesh::Point;

Frame::Frame(const mesh::Composite& composite, const Settings& settings)
    : composite_(composite), rotation_(settings.rotation) {
  if (rotation_) rate_ = rotation_->tip_mach * std::sqrt(gamma) / rotation_->radius * rotation_->axis;
}

void Frame::pull_back_sweep(const CellRef& cell, Face face, double by, mesh::MetricsTranspose& nodes) const {
  if (rotation_) nodes.add_moment(cell, face, rotation_->centre, by * rate_);
}

double Frame::plain_sweep(const CellRef& cell, Face face) const {
  if (!rotation_) return 0;
  return dot(rate_, face_moment(composite_.grid().blocks[cell.block], composite_.dim(), cell.at, face,
                                rotation_->centre));
}

void Frame::pull_back_plain_sweep(const CellRef& cell, Face face, double by,
                                  mesh::MetricsTranspose& nodes) const {
  if (rotation_) nodes.add_face_moment(cell, face, rotation_->centre, by * rate_);
}

bool Frame::is_moving_wall(const CellRef& cell, Face face) const {
  if (!rotation_) return false;
  const mesh::Grid& grid = composite_.grid();
  const mesh::Boundary* wall = composite_.hierarchy().boundary(composite_.hierarchy().level_cell(cell), face);
  return wall != nullptr && wall->kind == mesh::BoundaryKind::wall &&
         !stands_still(*rotation_, grid, grid.place(cell.block).root, *wall);
}

Point Frame::wall_velocity(const CellRef& cell, Face face) const {
  if (!is_moving_wall(cell, face)) return {};
  return cross(rate_, face_centre(composite_.grid().blocks[cell.block], composite_.dim(), cell.at, face) -
                          rotation_->centre);
}

void Frame::pull_back_wall_velocity(const CellRef& cell, Face face, const Point& by,
                                    mesh::MetricsTranspose& nodes) const {
  if (is_moving_wall(cell, face)) nodes.add_face_centre(cell, face, cross(by, rate_));
}

Point Frame::cell_velocity(const CellRef& cell, Face wall) const {
  if (!is_moving_wall(cell, wall)) return {};
  return cross(rate_, cell_centre(composite_.grid().blocks[cell.block], composite_.dim(), cell.at) -
                          rotation_->centre);
}

void Frame::pull_back_cell_velocity(const CellRef& cell, Face wall, const Point& by,
                                    mesh::MetricsTranspose& nodes) const {
  if (!is_moving_wall(cell, wall)) return;
  for (const bool high : {false, true})
    nodes.add_face_centre(cell, {wall.axis, high}, 0.5 * cross(by, rate_));
}

}  // namespace inlay::flow
