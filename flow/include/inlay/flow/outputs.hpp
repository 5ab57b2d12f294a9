#pragma once

#include <span>

#include <inlay/flow/settings.hpp>
#include <inlay/flow/term.hpp>
#include <inlay/mesh/metrics_transpose.hpp>

namespace inlay::flow {

/// A force coefficient as a weighted sum of the momentum residuals of boundary slots.
struct Output {
  struct Part {
    int slot = 0;
    mesh::Point weight;
    bool friction = false;
  };
  std::vector<Part> parts;
  double offset = 0;  ///< Takes out the free stream's pressure.
};

/// The coefficients of the load on some walls: those of each `Objective` in its order, then the side force's.
using Outputs = std::array<Output, objective_count + 1>;
inline constexpr int side_force = objective_count;

/// Of the walls among `borders`.
Outputs load_outputs(const mesh::Composite& composite, const Settings& settings,
                     std::span<const Border> borders);

/// The transpose of their weights: adds `weight` times the objective's derivatives by the nodes, at fixed
/// fluxes. `residuals` has `width` numbers for each slot.
void pull_back_load(const mesh::Composite& composite, const Settings& settings,
                    std::span<const Border> borders, Objective objective, double weight,
                    const double* residuals, int width, mesh::MetricsTranspose& nodes);

/// The walls among `borders` that `settings.force_walls` names.
std::vector<Border> chosen_walls(const mesh::Composite& composite, const Settings& settings,
                                 std::span<const Border> borders);

}  // namespace inlay::flow
