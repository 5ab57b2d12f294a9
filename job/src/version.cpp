#include <inlay/job/version.hpp>

namespace inlay::job {

std::string version() { return INLAY_VERSION; }

}  // namespace inlay::job
