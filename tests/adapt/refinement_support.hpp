#pragma once

#include <functional>
#include <numbers>
#include <string>

#include <inlay/adapt/refinement.hpp>
#include <inlay/mesh/hierarchy.hpp>
#include <inlay/mesh/metrics.hpp>

// Grids from formulas, and what must hold of any refined grid.
namespace inlay::test {

/// A seeded stream of numbers.
struct Dice {
  std::uint64_t state = 1;

  double real() {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return double(state >> 11) / double(1ULL << 53);
  }
  int below(int count) { return int(real() * count); }
};

/// A block whose node `n` is at `position(n)`, with no ranges.
mesh::Block mapped_block(mesh::Index cells, int dim, const std::function<mesh::Point(mesh::Index)>& position);

/// Connects the whole faces that coincide, and gives each other face the kind at its middle node.
void close_faces(mesh::Grid& grid, const std::function<mesh::BoundaryKind(const mesh::Point&)>& kind);

/// An O-grid on the unit circle, symmetric in y, with heights that grow from `first_height` by `growth`.
mesh::Grid ring(int around, int normal, double first_height, double growth);

/// Twelve blocks in two shells on the unit sphere, each with its indices turned at random.
mesh::Grid cubed_sphere(int edge_cells, int shell_cells, double first_height, double growth, Dice& dice);

/// An indicator that, like a real one, shrinks with the cell: the volume times the diagonal times `density`.
mesh::Field indicator_of(const mesh::Grid& grid, const std::function<double(const mesh::Point&)>& density);

/// The first breach of the rules for patches, found by brute force. Empty if there is none.
std::string fault_in(const mesh::Grid& grid);

/// Calls `visit` for each node on a wall, of the patches alone or of every block.
void for_wall_nodes(const mesh::Grid& grid, bool patches_only,
                    const std::function<void(const mesh::Point&)>& visit);

}  // namespace inlay::test
