// Finds the points among the titles, counts, columns and prose of an airfoil file.
#include "shapes/airfoil_table.hpp"

#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <inlay/io/limits.hpp>
#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::io {
namespace {

struct Line {
  int number = 0;
  std::string_view text;
  std::vector<std::string> words;
  std::vector<double> values;  ///< Its numbers, up to the first word after them that is none.
  std::string label;           ///< The words among them, in a table that has a column of names.
};

bool has_letters(std::string_view text) {
  return std::ranges::any_of(text, [](unsigned char c) { return std::isalpha(c) != 0 || c >= 0x80; });
}

/// A comma is a decimal mark on a line that has no point, and other separators.
std::vector<std::string> words_of(std::string_view text) {
  constexpr std::string_view separators = " \t\f;|\"'=,";
  std::vector<std::string> words;
  for (const std::string_view word : split(text, separators.substr(0, separators.size() - 1))) {
    if (word != ",") words.emplace_back(word.substr(0, word.find_last_not_of(',') + 1));
  }
  std::erase(words, "");
  bool decimal = words.size() > 1 && text.find('.') == std::string::npos;
  for (std::string& word : words) {
    const bool has_comma = word.find(',') != std::string::npos;
    std::ranges::replace(word, ',', '.');
    decimal = decimal && (!has_comma || parse_real(word));
  }
  if (decimal) return words;
  const auto plain = split(text, separators);
  return {plain.begin(), plain.end()};
}

std::vector<Line> parse_lines(std::string_view text) {
  std::vector<Line> lines;
  int number = 0;
  for (const std::string_view whole : split_lines(text)) {
    Line line{++number,
              whole,
              words_of(whole.substr(0, std::min(whole.find_first_of("#!%"), whole.find("//")))),
              {},
              {}};
    for (std::size_t w = 0; w < line.words.size(); ++w) {
      const auto value = parse_real(line.words[w]);
      if (!value) break;
      line.values.push_back(*value);
    }
    if (!line.words.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

struct Columns {
  std::size_t x = 0, y = 1, count = 0;
};

/// The places of x and y, if the line names a table's columns.
std::optional<Columns> named_columns(const Line& line) {
  std::vector<std::string> names;
  for (const std::string& word : line.words) {
    const std::string name = lower_case(word);
    if (name != "variables" && name[0] != '(' && name[0] != '[')
      names.push_back(name.substr(0, name.find_first_of("/([_")));
  }
  const auto place = [&](const char* name) {
    return std::size_t(std::ranges::find(names, name) - names.begin());
  };
  const Columns columns{place("x"), place("y") < names.size() ? place("y") : place("z"), names.size()};
  return std::max(columns.x, columns.y) < names.size() ? std::optional(columns) : std::nullopt;
}

/// A row's fields, if it has `count` of them. A name among them may hold spaces.
std::vector<std::string> fields_of(const Line& line, std::size_t count) {
  if (line.words.size() == count) return line.words;
  for (const char* delimiter : {"\t", ";", ","}) {
    std::vector<std::string> fields;
    for (const std::string_view field : split(line.text, delimiter))
      fields.emplace_back(trimmed(field, " \""));
    if (fields.size() == count) return fields;
  }
  return {};
}

/// Reads the rows that hold names as well as numbers, under a heading that tells where x and y are.
void read_labels(std::vector<Line>& lines) {
  std::optional<Columns> columns;
  for (Line& line : lines) {
    if (line.values.size() == line.words.size()) continue;
    if (const auto named = named_columns(line)) columns = named;
    const auto fields = columns ? fields_of(line, columns->count) : std::vector<std::string>{};
    if (fields.empty() || !parse_real(fields[columns->x]) || !parse_real(fields[columns->y])) continue;
    line.words = fields;
    line.values.clear();
    for (const std::string& field : fields) {
      line.values.push_back(parse_real(field).value_or(0));
      if (!parse_real(field)) line.label += lower_case(field);
    }
  }
}

bool is_row(const Line& line) {
  if (line.values.size() < 2) return false;
  // Words may follow the numbers, but a title may also start with numbers.
  return line.values.size() == line.words.size() ||
         (line.number > 1 && has_letters(line.words[line.values.size()].substr(0, 1)));
}

/// Such as "Lower surface", or a repeated heading.
bool is_subtitle(const Line& line) {
  const std::string text = lower_case(line.text);
  for (const char* word : {"upper", "lower", "top", "bottom", "suction", "pressure"}) {
    if (line.values.empty() && text.find(word) != std::string::npos) return true;
  }
  return named_columns(line).has_value();
}

class Table {
 public:
  Table(const std::string& path, const std::string& text, Airfoil& airfoil) : path_(path), airfoil_(airfoil) {
    std::vector<Line> lines = parse_lines(text);
    read_labels(lines);
    const auto first = std::ranges::find_if(lines, is_row);
    if (first == lines.end()) throw InputError(fmt::format("{}: has no line with an x and a y.", path));
    const auto last = std::find_if(lines.rbegin(), lines.rend(), is_row).base();
    for (auto line = lines.begin(); line != first; ++line) read_heading(*line);
    for (auto line = first; line != last; ++line) {
      if (!is_row(*line) && !is_subtitle(*line)) refuse_row(*line);
      if (is_row(*line)) rows_.push_back(*line);
    }
    if (last == lines.end()) return;
    if (!last->values.empty() && (last->words.size() <= 2 || !has_letters(last->text))) refuse_row(*last);
    note(fmt::format("the text from line {} on is left out", last->number));
  }

  std::vector<Listed> points() {
    if (rows_.size() > max_airfoil_points)
      refuse(rows_.back(), fmt::format("is beyond the limit of {} points", max_airfoil_points));
    take_leading_numbers();
    keep_first_element();
    const std::size_t width = rows_[0].values.size();
    for (const Line& row : rows_) {
      if (row.values.size() != width)
        refuse(row,
               fmt::format("has {} numbers, but line {} has {}", row.values.size(), rows_[0].number, width));
      if (std::ranges::any_of(row.values, [](double v) { return std::abs(v) > 1e30; })) refuse_row(row);
    }
    std::vector<Listed> points;
    const auto [x, ys] = choose_columns();
    for (const std::size_t y : ys) {
      for (const Line& row : rows_) points.push_back({{row.values[x], row.values[y], 0}, row.number});
    }
    return points;
  }

 private:
  void note(const std::string& text) const { airfoil_.notes.push_back(fmt::format("{}: {}.", path_, text)); }

  [[noreturn]] void refuse(const Line& line, const std::string& cause) const {
    throw InputError(fmt::format("{}: line {}: {} {}.", path_, line.number, excerpt(line.text), cause));
  }
  [[noreturn]] void refuse_row(const Line& line) const {
    refuse(line, "is not a point: expected two numbers, x and y");
  }

  void read_heading(const Line& line) {
    const bool lone_number = line.words.size() == 1 && !line.values.empty();
    if (!line.values.empty() && !lone_number && line.number > 1 && !has_letters(line.text)) refuse_row(line);
    if (lone_number && line.number > 1) promise_ = {line.values[0], line};
    // A damaged first point must not pass for a title in silence.
    const bool has_fraction = std::ranges::any_of(line.words, [](const std::string& word) {
      return word.find('.') < word.size() - 1 && parse_real(word);
    });
    if (has_fraction && columns_) refuse_row(line);
    if (has_fraction && line.number > 1)
      note(fmt::format("line {} is not a point, and is left out", line.number));
    if (const auto named = named_columns(line)) {
      columns_ = named;
    } else if (airfoil_.title.empty()) {
      airfoil_.title = trimmed(line.text, " \t,;\"");
    }
  }

  /// Takes away Lednicer's two counts, or the four or five limits of an MSES domain.
  void take_leading_numbers() {
    if (rows_.size() > 1) {
      const std::vector<double>& first = rows_[0].values;
      double highest = 0;
      for (auto row = rows_.begin() + 1; row != rows_.end(); ++row)
        highest = std::max(highest, std::abs(row->values[1]));
      const auto is_count = [](double value) { return value >= 2 && value == std::floor(value); };
      const double sum = first[0] + first[1];
      if (first.size() == 2 && is_count(first[0]) && is_count(first[1]) &&
          (first[1] > highest || sum + 1 == double(rows_.size()))) {
        promise_ = {sum, rows_[0]};
        rows_.erase(rows_.begin());
      } else if (first.size() >= 4 && rows_[1].values.size() < first.size()) {
        note(fmt::format("line {} is not a point, and is left out", rows_[0].number));
        rows_.erase(rows_.begin());
      }
    }
    // The two sides may share their first point.
    if (promise_ && promise_->first > double(rows_.size() + 1)) {
      refuse(promise_->second,
             fmt::format("promises {} points, but {} follow. The file is cut off, or the count is wrong",
                         promise_->first, rows_.size()));
    }
  }

  /// Elements are told apart by their labels, or by MSES's line of 999s.
  void keep_first_element() {
    const auto end = std::ranges::find_if(rows_, [&](const Line& row) {
      return (row.label != rows_[0].label && !is_subtitle({.text = row.label})) ||
             (row.values[0] == 999 && row.values[1] == 999);
    });
    if (end == rows_.end() || end == rows_.begin()) return;
    if (end - rows_.begin() < 4)
      refuse(*end, fmt::format("starts another element than line {}, which is too soon", rows_[0].number));
    note(fmt::format("another element starts at line {}; only the first is read", end->number));
    rows_.erase(end, rows_.end());
  }

  /// The column of x, and that of y, or one for each side where x only rises or falls.
  std::pair<std::size_t, std::vector<std::size_t>> choose_columns() const {
    const auto steps = [&](std::size_t c, const auto& test) {
      for (std::size_t n = 1; n < rows_.size(); ++n) {
        if (!test(rows_[n].values[c] - rows_[n - 1].values[c])) return false;
      }
      return true;
    };
    const auto is_constant = [&](std::size_t c) { return steps(c, [](double step) { return step == 0; }); };
    const std::size_t width = rows_[0].values.size();
    std::vector<std::size_t> useful;
    for (std::size_t c = 0; c < width; ++c) {
      if (!is_constant(c) && !steps(c, [](double step) { return step == 1; })) useful.push_back(c);
    }
    if (useful.size() < 2) return {0, {1}};
    const bool one_way = steps(useful[0], [](double step) { return step > 0; }) ||
                         steps(useful[0], [](double step) { return step < 0; });
    if (useful.size() == 3 && one_way) return {useful[0], {useful[1], useful[2]}};
    if (columns_ && columns_->count == width && !is_constant(columns_->y))
      return {columns_->x, {columns_->y}};
    if (useful.size() > 2)
      note(fmt::format("took columns {} and {} as x and y", useful[0] + 1, useful[1] + 1));
    return {useful[0], {useful[1]}};
  }

  const std::string& path_;
  Airfoil& airfoil_;
  std::vector<Line> rows_;
  std::optional<Columns> columns_;
  std::optional<std::pair<double, Line>> promise_;  // A count of points, and its line.
};

}  // namespace

std::vector<Listed> list_points(const std::string& path, const std::string& text, Airfoil& airfoil) {
  return Table(path, text, airfoil).points();
}

}  // namespace inlay::io
