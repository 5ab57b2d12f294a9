#pragma once

#include <map>
#include <optional>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <inlay/job/keys.hpp>

namespace inlay::job {

/// Values for some of the keys, each checked as it is set. Reading a key that has none gives its default.
class Case {
 public:
  /// Where a value came from.
  struct Origin {
    std::string place;   ///< `wing.toml:3: mach` or `--mach`, to start a message with.
    std::string folder;  ///< What its paths are relative to.
  };

  /// Throws InputError unless `words` suit the key.
  void set(const std::string& key, std::vector<std::string> words, Origin origin);
  /// Records a default that depends on other keys, or on the grid. A given value stays.
  void resolve(const std::string& key, const std::string& word);
  /// Takes the values of `other` in place of these. Tables are merged.
  void override_with(const Case& other);
  void erase(const std::string& key) { entries_.erase(key); }

  bool has(const std::string& key) const { return entries_.contains(key); }
  std::vector<std::string> words(const std::string& key) const;
  /// Empty if the key has neither a value nor a default.
  std::string word(const std::string& key) const;
  std::optional<double> number(const std::string& key) const;
  std::vector<double> numbers(const std::string& key) const;
  bool truth(const std::string& key) const { return word(key) == "true"; }
  /// The place of each of the key's words among its choices.
  std::vector<int> choices(const std::string& key) const;
  std::vector<std::pair<std::string, std::string>> pairs(const std::string& key) const;
  Origin origin(const std::string& key) const;

  /// Throws InputError, which says where the key was given, then `problem`.
  [[noreturn]] void refuse(const std::string& key, const std::string& problem) const;

  /// The key's value as JSON, which is also TOML unless it is null or a table.
  std::string literal(const std::string& key) const;
  /// The resolved settings of those groups, as a JSON object.
  std::string json(const Groups& groups) const;
  /// The files that the case reads, by key.
  std::multimap<std::string, std::string> files() const;

  std::string name;  ///< Of a study's run or flow.
  std::string file;  ///< The case file, if there is one.

 private:
  struct Entry {
    std::vector<std::string> words;
    Origin origin;
  };
  std::map<std::string, Entry> entries_;
};

struct CaseFile {
  Case common;
  std::vector<Case> flows, runs;  ///< A study's [[flow]] and [[run]] tables.
};

/// Parses TOML. `source` starts each message. Throws InputError.
CaseFile parse_case(const std::string& text, const std::string& source, const std::string& folder);
CaseFile read_case_file(const std::string& path);

}  // namespace inlay::job
