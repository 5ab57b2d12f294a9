// Reads formatted Plot3D grids. The number of values tells the layout.
#include <cmath>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "plot3d/plot3d_layout.hpp"

namespace inlay::io {

using namespace mesh;

namespace {

/// One word of the file, such as "2*20.".
struct Run {
  double value = 0;
  int count = 1;
  bool whole = false;  ///< Whether it is written with digits alone.
  bool ends_line = false;
};

struct Numbers {
  std::vector<Run> runs;
  double count = 0;
  int bad_line = 0;  ///< Where the numbers stop, if not at the end.
  std::string bad_word;
};

std::optional<Run> parse_run(std::string_view word) {
  const auto star = word.find('*');
  const auto count = star == std::string::npos ? 1 : parse_integer(word.substr(0, star));
  word.remove_prefix(star + 1);
  const auto value = parse_real(word);
  if (!value || !count || *count < 1) return std::nullopt;
  return Run{*value, *count, word.find_first_not_of("+0123456789") == std::string::npos};
}

/// Fixed-width output runs a number into the next one if that is negative.
bool append_runs(std::string_view word, Numbers& numbers) {
  while (!word.empty()) {
    std::size_t length = word.size();
    auto run = word.size() < 400 ? parse_run(word) : std::nullopt;
    if (!run) {
      length = word.find('-', 1);
      if (length < word.size() && std::isalpha(static_cast<unsigned char>(word[length - 1])) != 0) {
        length = word.find('-', length + 1);
      }
      if (length < word.size()) run = parse_run(word.substr(0, length));
    }
    if (!run) return false;
    numbers.runs.push_back(*run);
    numbers.count += run->count;
    word.remove_prefix(length);
  }
  return true;
}

/// Passes over comments and titles, and stops at any other text.
Numbers scan(std::string_view text, std::size_t most = SIZE_MAX) {
  Numbers numbers;
  for (int number = 1; !text.empty() && numbers.runs.size() < most; ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const bool started = !numbers.runs.empty();
    for (const std::string_view word : split(line, " \t\f,;\"")) {
      if (word[0] == '#' || word[0] == '!') break;
      if (append_runs(word, numbers)) continue;
      if (started) {
        numbers.bad_line = number;
        numbers.bad_word = word;
        return numbers;
      }
      numbers = {};
      break;
    }
    if (!numbers.runs.empty()) numbers.runs.back().ends_line = true;
  }
  return numbers;
}

/// Hands out the values in turn, with the repeats spelled out.
class Cursor {
 public:
  explicit Cursor(const Numbers& numbers) : runs_(numbers.runs) {}
  bool done() const { return run_ == runs_.size(); }
  Run next() {
    Run value = runs_[run_];
    if (++used_ < value.count) value.ends_line = false;
    if (used_ == value.count) ++run_, used_ = 0;
    return value;
  }

 private:
  const std::vector<Run>& runs_;
  std::size_t run_ = 0;
  int used_ = 0;
};

std::vector<Run> leading_whole_numbers(const Numbers& numbers) {
  std::vector<Run> values;
  for (Cursor cursor(numbers); !cursor.done() && values.size() <= 3 * max_blocks + 1;) {
    const Run value = cursor.next();
    if (!value.whole || value.value < 1 || value.value > INT32_MAX) break;
    values.push_back(value);
  }
  return values;
}

/// The headers that agree with the file's lines, or all if none does.
std::vector<Plot3dHeader> headers_of(const Numbers& numbers) {
  const std::vector<Run> start = leading_whole_numbers(numbers);
  const auto all = plot3d_headers(
      [&](int n) { return n < start.size() ? std::optional(int(start[n].value)) : std::nullopt; });
  auto headers = all;
  std::erase_if(headers, [&](const Plot3dHeader& header) { return !start[header.length() - 1].ends_line; });
  std::ranges::stable_partition(headers,
                                [&](const auto& header) { return header.counted == start[0].ends_line; });
  return headers.empty() ? all : headers;
}

std::optional<FileGrid> read_as(const std::string& path, const Numbers& numbers, const Plot3dHeader& header,
                                bool iblank) {
  if (numbers.count != header.length() + (header.dim + int(iblank)) * header.nodes()) return std::nullopt;
  FileGrid file = empty_zones(path, header);
  Cursor cursor(numbers);
  for (int n = 0; n < header.length(); ++n) cursor.next();
  for (Zone& zone : file.zones) {
    for (int a = 0; a < header.dim; ++a) {
      for (Point& point : zone.points) point[a] = cursor.next().value;
    }
    for (std::size_t n = 0; iblank && n < zone.points.size(); ++n) {
      const double value = cursor.next().value;
      if (value != std::floor(value)) return std::nullopt;
      if (value == 0) zone.holes.push_back(zone.nodes.index(std::int64_t(n)));
    }
  }
  return file;
}

}  // namespace

bool is_plot3d_text(std::string_view text) {
  const std::vector<Run> start = leading_whole_numbers(scan(text, 8));
  if (start.size() != 2) return start.size() > 2;
  // Two counts also start a Lednicer airfoil, which has about their sum of points, and not their product.
  const double sum = start[0].value + start[1].value, product = start[0].value * start[1].value;
  return scan(text).count > 2 + 2 * std::sqrt(sum * product);
}

FileGrid parse_plot3d_text(const std::string& path, std::string text, const Notify& note) {
  const Numbers numbers = scan(text);
  const std::vector<Plot3dHeader> headers = headers_of(numbers);
  for (const Plot3dHeader& header : headers) {
    for (const bool iblank : {false, true}) {
      auto file = read_as(path, numbers, header, iblank);
      if (!file) continue;
      if (iblank) note_iblank(path, note);
      if (numbers.bad_line > 0)
        note(fmt::format("{}: the text from line {} on is left out.", path, numbers.bad_line));
      return std::move(*file);
    }
  }
  if (numbers.bad_line > 0) {
    throw InputError(fmt::format("{}: line {}: {} is not a finite number.", path, numbers.bad_line,
                                 excerpt(numbers.bad_word)));
  }
  if (headers.empty()) {
    throw InputError(fmt::format(
        "{}: does not start with a Plot3D header: at most {} blocks, and the node counts of each.", path,
        max_blocks));
  }
  for (const Plot3dHeader& header : headers) {
    if (header.fits_solution(numbers.count - header.length())) refuse_solution(path);
  }
  const double promised = headers[0].dim * headers[0].nodes(), held = numbers.count - headers[0].length();
  if (held > promised && text.find('.') == std::string::npos && text.find(',') != std::string::npos) {
    note(fmt::format("{}: took its commas as decimal marks.", path));
    std::ranges::replace(text, ',', '.');
    return parse_plot3d_text(path, std::move(text), note);
  }
  throw InputError(
      fmt::format("{}: the header promises {}, so {:.0f} coordinates, but {:.0f} numbers follow. {}", path,
                  headers[0].describe(), promised, held,
                  held < promised ? "The file is cut off, or the header is wrong."
                                  : "It is not a Plot3D grid, or the header is wrong."));
}

}  // namespace inlay::io
