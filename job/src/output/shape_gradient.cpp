#include <inlay/job/shape_gradient.hpp>

#include <fmt/format.h>

namespace inlay::job {

bool wants_shape_gradient(const Job& job) {
  return std::ranges::count(job.groups, Group::shape) > 0 && job.settings.truth("shape_gradient");
}

void add_shape_gradients(const Job& job, const adapt::Cycle& cycle, report::Run& run) {
  if (!wants_shape_gradient(job)) return;
  if (cycle.solution.adjoints.empty())
    return run.warnings.push_back("There is no shape gradient, because no adjoint was solved.");
  run.shape = adapt::shape_gradients(job.problem, cycle);
}

std::vector<report::Layer> gradient_layers(const mesh::Grid& grid, const report::Run& run) {
  std::vector<report::Layer> layers;
  for (std::size_t n = 0; run.shape && grid.dim == 3 && n < run.shape->objectives.size(); ++n) {
    std::map<mesh::CellRef, double> on_roots;
    for (auto face = run.shape->faces.begin(); const double density : run.shape->densities(n))
      on_roots[face++->cell] = density;
    const auto value = [&grid, on_roots = std::move(on_roots)](const mesh::CellRef& cell) -> double {
      const mesh::Patch place = grid.place(cell.block);
      const auto found =
          on_roots.find({place.root, coarsened_by(cell.at + place.cells().lo, place.levels(3))});
      return found != on_roots.end() ? found->second : NAN;
    };
    layers.emplace_back(fmt::format("{} shape gradient", report::symbol_of(run.shape->objectives[n])), value,
                        report::Scale::two_sided);
  }
  return layers;
}

}  // namespace inlay::job
