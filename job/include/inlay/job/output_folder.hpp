#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <inlay/job/case.hpp>

namespace inlay::job {

/// A short name for the case: that of its file, its grid or its section.
std::string case_title(const Case& settings);

/// The folder that was `asked` for, or else "results/<title>" for `adapt` and "results/<title>-<command>" for
/// the rest.
std::string output_path(const std::optional<std::string>& asked, const std::string& title,
                        const std::string& command);

/// Every file that a case reads, itself included.
std::vector<std::string> input_files(const Case& settings);

/// The folder that one run writes into, locked against other runs. Use it on one rank.
class OutputFolder {
 public:
  /// Makes the folder. Throws InputError if it cannot, if another run holds it, or if the results would take
  /// the place of one of `inputs`.
  OutputFolder(std::string path, const std::vector<std::string>& inputs);
  /// Removes the folder if this run made it and left it empty.
  ~OutputFolder();
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  std::string path(const std::string& name) const;

  /// Moves any earlier results into "earlier/<number>", and returns that path, or nothing if there were none.
  /// Acts once, and must come before the first write.
  std::string set_aside();
  /// Undoes `set_aside` for a run that has written only its first result.json.
  void give_back();
  /// Takes the earlier results as this run's own, to be continued.
  void adopt() { owned_ = true; }

  /// Atomic. Throws RunError.
  void write(const std::string& name, std::string_view bytes) const;
  /// If it is there.
  void remove(const std::string& name) const;

 private:
  std::string path_, shelf_;
  int lock_ = -1;
  bool made_ = false, owned_ = false;
};

/// A file's path for a collective writer, which takes it from rank zero. The other ranks have no `folder`.
inline std::string path_in(const std::optional<OutputFolder>& folder, const std::string& name) {
  return folder ? folder->path(name) : "";
}

}  // namespace inlay::job
