#include <inlay/job/output_folder.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <utility>

#include <inlay/io/atomic_file.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::job {
namespace {

namespace fs = std::filesystem;

/// All that any command writes. "saved" is first, so that a run killed while moving them is not resumed.
constexpr std::array result_names{
    "saved",        "result.json",   "history.csv", "surface.csv",  "solution.cgns", "solution",
    "solution.vtm", "solution.vtu",  "report.html", "adapted.cgns", "external",      "orphans.vtk",
    "stations.csv", "span_load.csv", "points",      "polar.csv",    "gradient.csv"};

/// Whether `name` in `folder` is an earlier result, and not a folder of the user's that has the same name.
bool is_result(const fs::path& folder, const std::string& name) {
  if (!fs::exists(fs::symlink_status(folder / name))) return false;
  if (name == "saved")
    return fs::exists(folder / "saved/view_0.json") || fs::exists(folder / "saved/run.bin");
  if (name == "points") return fs::exists(folder / "polar.csv");
  if (name == "external") return fs::exists(folder / "external/cycle_0");
  return name != "solution" || fs::exists(folder / "solution.vtm");
}

bool lies_in(const fs::path& file, const fs::path& place) {
  const fs::path inner = fs::weakly_canonical(file), outer = fs::weakly_canonical(place);
  return std::mismatch(outer.begin(), outer.end(), inner.begin(), inner.end()).first == outer.end();
}

}  // namespace

std::string case_title(const Case& settings) {
  for (const std::string& name :
       {settings.file, settings.word("grid"), settings.word("generate"), settings.word("airfoil")}) {
    if (!name.empty()) return fs::path(name).stem().string();
  }
  return "case";
}

std::string output_path(const std::optional<std::string>& asked, const std::string& title,
                        const std::string& command) {
  return asked.value_or("results/" + title + (command == "adapt" || command == title ? "" : "-" + command));
}

std::vector<std::string> input_files(const Case& settings) {
  std::vector<std::string> files;
  if (!settings.file.empty()) files.push_back(settings.file);
  for (const auto& [key, file] : settings.files()) files.push_back(file);
  return files;
}

OutputFolder::OutputFolder(std::string path, const std::vector<std::string>& inputs)
    : path_(std::move(path)) {
  std::error_code error;
  made_ = fs::create_directories(path_, error);
  if (!error && access(path_.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (error) {
    throw InputError(
        fmt::format("{}: cannot write results there: {}. Choose a folder with -o.", path_, error.message()));
  }
  for (const std::string& input : inputs) {
    for (const char* name : result_names) {
      const bool users = std::string_view(name) == "points" && !is_result(path_, name);
      if (users || !lies_in(input, this->path(name))) continue;
      throw InputError(fmt::format(
          "{} is an input, and the results would overwrite it. Choose another folder with -o.", input));
    }
  }
  // A file system without locks is no reason to stop.
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    throw InputError(fmt::format("{}: another run is writing there. Choose another folder with -o.", path_));
  }
}

OutputFolder::~OutputFolder() {
  if (made_) rmdir(path_.c_str());
  close(lock_);
}

std::string OutputFolder::path(const std::string& name) const { return (fs::path(path_) / name).string(); }

std::string OutputFolder::set_aside() {
  if (std::exchange(owned_, true)) return "";
  fs::path shelf;
  for (const char* name : result_names) {
    if (!is_result(path_, name)) continue;
    for (int number = 1; shelf.empty(); ++number) {
      const fs::path candidate = fs::path(path("earlier")) / std::to_string(number);
      if (fs::create_directories(candidate)) shelf = candidate;
    }
    fs::rename(path(name), shelf / name);
  }
  return shelf_ = shelf.string();
}

void OutputFolder::give_back() {
  std::error_code ignored;
  fs::remove(path("result.json"), ignored);
  if (shelf_.empty()) return;
  for (const char* name : result_names) {
    if (!fs::exists(fs::symlink_status(path(name)))) fs::rename(fs::path(shelf_) / name, path(name), ignored);
  }
  fs::remove(shelf_, ignored);
  fs::remove(path("earlier"), ignored);
}

void OutputFolder::write(const std::string& name, std::string_view bytes) const {
  const fs::path folder = fs::path(path(name)).parent_path();
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw RunError(fmt::format("{}: cannot make the folder: {}.", folder.string(), error.message()));
  io::write_atomically(path(name), bytes);
}

void OutputFolder::remove(const std::string& name) const {
  std::error_code ignored;
  fs::remove(path(name), ignored);
}

}  // namespace inlay::job
