#pragma once

#include <optional>
#include <vector>

#include <inlay/flow/solution.hpp>
#include <inlay/mesh/composite.hpp>
#include <inlay/mesh/ranks/territory.hpp>

namespace inlay::flow {

/// What the bodies would leave of their disturbance far away, in unbounded subsonic flow, by linear theory:
/// sources for their thickness and their drag, and vortices for their lift. A point vortex that the far field
/// already has is left out.
class FarDisturbance {
 public:
  enum class Cause { thickness, forces };

  /// Collective.
  FarDisturbance(const mesh::Territory& territory, const mesh::Composite& composite, const Settings& settings,
                 const Loads& loads, Cause cause);

  mesh::Point velocity(const mesh::Point& position) const;
  /// Adds that velocity to a free-stream state, with the pressure and density that go with it.
  void operator()(const mesh::Point& position, double* state) const;

 private:
  /// Strengths are over the free stream's speed, and forces over its density too.
  struct Singularity {
    mesh::Point position, force;
    double source = 0;
  };

  void lump(const std::vector<Singularity>& on_walls);
  void reflect(const mesh::Grid& grid);
  mesh::Point in_plane(const Singularity& one, const mesh::Point& position) const;
  mesh::Point in_space(const Singularity& one, const mesh::Point& position) const;

  int dim_;
  double speed_, beta_squared_;
  mesh::Point stream_;
  std::vector<Singularity> singularities_;
  double core_ = 0;  // Their spacing, within which they are not resolved.
  /// Where the flow is plane, as between two mirrors: its normal, as long as the span.
  std::optional<mesh::Point> span_;
  std::optional<Singularity> vortex_;
};

}  // namespace inlay::flow
