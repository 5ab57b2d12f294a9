#pragma once

#include <limits>
#include <string>
#include <vector>

namespace inlay::job {

enum class Kind {
  truth,
  integer,
  number,
  point,    ///< Two or three numbers.
  size,     ///< Cell counts, as in "219x96".
  choice,   ///< One of `Key::choices`.
  choices,  ///< Several of them.
  text,
  texts,
  paths,
  shape,  ///< The name of a section, or a path.
  shapes,
  numbers,  ///< A list, or a range with both ends, as in "-4:16:2".
  pairs     ///< A table in a file; NAME=VALUE in a flag.
};

/// A command takes the flags of some groups. A case file may hold the keys of all.
enum class Group {
  grid,
  assembly,
  motion,
  flow,
  solver,
  solve,
  adaptation,
  external,
  fields,
  study,
  loads,
  polar,
  shape
};

using Groups = std::vector<Group>;

struct Range {
  double lo = -std::numeric_limits<double>::infinity(), hi = std::numeric_limits<double>::infinity();
  bool open = false;  ///< Whether `lo` itself is ruled out.
};

/// One setting: `max_cells` in a file and in result.json, `--max-cells` as a flag.
struct Key {
  Group group;
  std::string name;
  Kind kind;
  std::string value;     ///< What it takes, for the help. For choices, all of them, parted by "|".
  std::string fallback;  ///< The default, as a flag would give it. Empty if there is none, or if it depends.
  std::string help;
  Range range;

  std::string flag() const;
  bool repeatable() const;
};

const std::vector<Key>& all_keys();

/// Null if there is none of that name.
const Key* find_key(const std::string& name);

/// `text` as a TOML or JSON string.
std::string quoted_text(const std::string& text);

}  // namespace inlay::job
