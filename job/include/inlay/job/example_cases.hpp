#pragma once

#include <optional>
#include <string>

namespace inlay::job {

/// The folder of the example cases that came with the running program, built or installed.
std::string examples_folder();

/// The example in `folder` that `name` stands for, unless a file has that name. "transonic",
/// "naca0012/transonic" and "cases/naca0012/transonic.toml" all find one. "transonic.toml" does not: that is
/// more likely the user's own file, looked for in the wrong folder.
std::optional<std::string> find_example(const std::string& name,
                                        const std::string& folder = examples_folder());

/// That example, or else `name` itself. Throws InputError for a bare word that is neither.
std::string find_case(const std::string& name, const std::string& folder = examples_folder());

}  // namespace inlay::job
