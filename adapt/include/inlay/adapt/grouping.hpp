#pragma once

#include <span>
#include <vector>

#include <inlay/mesh/support/merged_boxes.hpp>

namespace inlay::adapt {

/// A cell that a box must cover.
struct Flag {
  mesh::Index at;
  int weight = 1;  ///< Its quantised indicator. Positive.
  int slack = 0;   ///< The white space that it lets its box take in, in hundredths of a cell.
};

/// White space is the cells of a box that are not flagged.
enum class WhiteSpace {
  unlimited,  ///< As published.
  rationed    ///< A box takes no layer that is mostly white, and no more than its flags' slack.
};

/// Covers `flags` with disjoint boxes inside `bounds` by greedy face growing, in near-linear time. A box
/// starts on the neighbourhood with the largest mean weight, and takes the next layer on a face while that
/// layer's mean weight is at least that of any neighbourhood still to be covered. The order of `flags` does
/// not matter, and a cell may be listed more than once.
std::vector<mesh::Box> group_greedily(std::span<const Flag> flags, const mesh::Box& bounds, int dim,
                                      WhiteSpace white_space);

/// Puts one box round two wherever that takes in no more than `white` other cells, until it cannot. The
/// results may overlap.
std::vector<mesh::Box> joined(std::vector<mesh::Box> boxes, std::int64_t white);

/// Takes `hole` out of `boxes`, and returns what it took.
std::vector<mesh::Box> take(std::vector<mesh::Box>& boxes, const mesh::Box& hole);

}  // namespace inlay::adapt
