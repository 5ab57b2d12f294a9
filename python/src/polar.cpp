// Gathering the points of a polar, which Python runs one by one.

#include <inlay/adapt/sweep.hpp>
#include <inlay/job/polar.hpp>
#include <inlay/job/results.hpp>

#include "bindings.hpp"

namespace inlay::python {
namespace {

struct Polar {
  std::vector<job::PolarPoint> points;
  report::Result result;
  /// The job and the last cycle of each point so far.
  std::vector<std::pair<std::shared_ptr<job::Job>, std::shared_ptr<adapt::Cycle>>> solved;
};

void save(const Polar& self, const std::string& path) {
  std::vector<std::string> views;
  for (const auto& [job, last] : self.solved)
    views.push_back(job::view_of(*job, *last, self.points[views.size()].name));
  const job::Job& first = *self.solved.at(0).first;
  first.problem.comm.on_root([&] {
    job::OutputFolder folder(path, job::all_inputs(first));
    folder.set_aside();
    job::write_polar(folder, self.result, views);
  });
}

}  // namespace

void bind_polar(py::module_& module) {
  py::class_<adapt::Sweep>(module, "Sweep").def(py::init());
  py::class_<Polar>(module, "Polar")
      .def(py::init([](const job::Case& settings) { return Polar{job::polar_points(settings)}; }))
      .def("points",
           [](const Polar& self) {
             py::list points;
             for (const job::PolarPoint& point : self.points)
               points.append(py::make_tuple(point.key, point.value));
             return points;
           })
      .def("add",
           [](Polar& self, const std::shared_ptr<job::Job>& job, const report::Result& result,
              const std::shared_ptr<adapt::Cycle>& last) {
             job::add_point(self.points, *job, result.run, self.result);
             self.solved.emplace_back(job, last);
           })
      .def("json", [](const Polar& self) { return report::result_json(self.result); })
      .def("save", &save);
}

}  // namespace inlay::python
