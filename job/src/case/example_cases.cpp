#include <inlay/job/example_cases.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <vector>

#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

namespace fs = std::filesystem;

/// Each as "naca0012/transonic", in order.
std::vector<std::string> example_names(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder, absent)) {
    const fs::path& path = entry.path();
    if (path.extension() == ".toml") names.push_back(path.lexically_relative(folder).replace_extension());
  }
  std::ranges::sort(names);
  return names;
}

bool is_file(const std::string& name) {
  std::error_code ignored;
  return fs::exists(name, ignored) && !fs::is_directory(name, ignored);
}

}  // namespace

std::string examples_folder() {
  std::error_code ignored;
  const fs::path programs = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  const fs::path built = programs / "cases", installed = programs / INLAY_INSTALLED_CASES;
  return fs::is_directory(built, ignored) ? built : installed.lexically_normal();
}

std::optional<std::string> find_example(const std::string& name, const std::string& folder) {
  if (is_file(name)) return std::nullopt;
  for (const std::string& example : example_names(folder)) {
    const std::string file = example + ".toml";
    if (name == example || name == fs::path(example).filename() || name == file || name == "cases/" + file) {
      return fs::path(folder) / file;
    }
  }
  return std::nullopt;
}

std::string find_case(const std::string& name, const std::string& folder) {
  if (const auto example = find_example(name, folder)) return *example;
  std::error_code ignored;
  if (fs::exists(name, ignored) || name.find_first_of("./") != std::string::npos) return name;
  throw InputError(fmt::format("{}: no file or example case has that name. The examples in {} are: {}.", name,
                               folder, fmt::join(example_names(folder), ", ")));
}

}  // namespace inlay::job
