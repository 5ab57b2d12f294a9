#pragma once

#include <string>

#include <inlay/flow/settings.hpp>

namespace inlay::job {

/// Hears what a job says as it works. This one keeps silent.
class Log {
 public:
  virtual ~Log() = default;
  virtual void line(const std::string& /*text*/) {}
  virtual void warning(const std::string& /*text*/) {}
  virtual void error(const std::string& /*text*/) {}
  virtual void progress(int /*cycle*/, const flow::Progress& /*step*/) {}
  /// The job's result.json, once it is complete.
  virtual void result(const std::string& /*json*/) {}
};

}  // namespace inlay::job
