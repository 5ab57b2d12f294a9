#pragma once

#include <functional>
#include <string>
#include <vector>

#include <inlay/mesh/triangles.hpp>

namespace inlay::assembly {

/// Makes a block's cells count as `factor` times smaller than they are, so that it wins more of an overlap.
struct Priority {
  std::string block;
  double factor = 1;
};

/// Removes the cells whose centres lie inside a closed surface, or for which a function says so.
struct Cut {
  std::string name;  ///< For messages.
  mesh::Triangles surface;
  std::function<bool(const mesh::Point&)> inside;  ///< Must give the same answers on every rank.
  std::vector<std::string> blocks;                 ///< The blocks to cut. All, if empty.
};

/// Tells whether a cut removes a point. Throws `InputError` unless it has a function or a closed surface.
std::function<bool(const mesh::Point&)> inside_of(Cut cut);

/// How holes are cut.
enum class Cutter {
  automatic,  ///< `implicit`, with the inside of bodies found in the way that suits their walls.
  implicit,   ///< Outline and flood the bodies; elsewhere the smallest cell computes.
  xray,       ///< X-ray the bodies, and widen their holes by dual wall distance.
  flood       ///< Outline and flood the bodies, and cut no more.
};

/// The defaults suit any grid: every distance is derived from the cells.
struct Options {
  std::vector<Priority> priorities;
  std::vector<Cut> cuts;
  Cutter cutter = Cutter::automatic;
  /// Lets each grid compute one layer of cells further than it must. With the least overlap, small spaces lie
  /// in no compute cell, and single cells compute amid their own fringe. Patches resolve both, and diverge.
  bool wide_overlap = false;
  /// Where two layers of fringe at an overset boundary would leave orphans, lets the second one compute. Its
  /// stencils then reach one cell beyond the boundary.
  bool narrow_fringes = false;
};

}  // namespace inlay::assembly
