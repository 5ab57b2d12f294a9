// Finds the rows among the titles, comments and Tecplot records of a text file.
#include "measured/number_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <utility>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

namespace inlay::io {
namespace {

using Fields = std::vector<std::string>;

/// Splits at the `delimiters` outside quotes.
Fields split_at(std::string_view line, std::string_view delimiters) {
  Fields fields(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (!quoted && delimiters.find(letter) != std::string_view::npos) {
      fields.emplace_back();
    } else {
      fields.back() += letter;
    }
  }
  for (std::string& field : fields) field = trimmed(field, " \t'");
  return fields;
}

Fields words_in(std::string_view line, std::string_view delimiters) {
  Fields words = split_at(line, delimiters);
  std::erase(words, "");
  return words;
}

bool is_number(const std::string& field) { return parse_real(field).has_value(); }

/// A comma within a field that is else a number is a decimal mark.
Fields with_points(Fields fields) {
  for (std::string& field : fields) {
    std::string pointed = field;
    std::ranges::replace(pointed, ',', '.');
    if (is_number(pointed)) field = pointed;
  }
  return fields;
}

Fields fields_of(std::string_view line) {
  if (split_at(line, ";").size() > 1) return with_points(split_at(line, ";"));
  if (split_at(line, "|").size() > 1) return with_points(split_at(trimmed(line, " |"), "|"));
  // As in "0,25 -1,1", but not "0, 1" or "0.25,-1.1".
  const Fields words = with_points(words_in(line, " \t"));
  const bool decimal_commas = words.size() > 1 && line.find('.') == std::string_view::npos &&
                              line.find(", ") == std::string_view::npos &&
                              std::ranges::all_of(words, is_number);
  if (!decimal_commas && split_at(line, ",").size() > 1 && split_at(line, "\t").size() == 1)
    return with_points(split_at(line, ","));
  // Tabs may part fields that hold spaces or nothing, or only line up the columns.
  const Fields tabbed = with_points(split_at(line, "\t"));
  const auto holds_numbers = [](const std::string& field) {
    const Fields parts = words_in(field, " ");
    return parts.size() > 1 && std::ranges::all_of(parts, is_number);
  };
  Fields fields = tabbed.size() > 1 && std::ranges::none_of(tabbed, holds_numbers) ? tabbed : words;
  for (std::string& field : fields) field = trimmed(field, ",");
  return fields;
}

/// A spreadsheet's "#DIV/0!" or "#N/A" starts a damaged row, not a comment.
bool is_comment(std::string_view text) {
  static const std::regex error(R"(^#([A-Z/0]+[!?]|N/A))");
  if (std::regex_search(text.begin(), text.end(), error)) return false;
  return text.find_first_of("#!%") == 0 || text.starts_with("//");
}

bool names_station(std::string_view text) {
  static const std::regex station(R"(\b(eta|station|section|2?[yz]/[bs])\b\W*\d)", std::regex::icase);
  return std::regex_search(text.begin(), text.end(), station);
}

class Reader {
 public:
  Reader(const std::string& path, IsHeading is_heading) : path_(path), is_heading_(is_heading) {}

  void read(std::string_view whole) {
    ++line_;
    const std::string_view text = trimmed(whole, " \f");
    if (trimmed(text, " \t,;\"|-").empty()) return;
    const std::string_view start = trimmed(text);
    if (is_comment(start)) return read_words(trimmed(start, "#!%/ \t"));
    if (read_tecplot_record(std::string(start))) return;
    Fields fields = fields_of(text.substr(0, text.find(" # ")));
    if (!is_row(fields, text)) return read_words(start);
    if (!in_rows_) tables_.push_back({std::exchange(title_, ""), names_, {}});
    in_rows_ = true;
    lists_variables_ = false;
    tables_.back().rows.push_back({line_, std::move(fields)});
  }

  std::vector<NumberTable> finish() {
    check_zone();
    return std::move(tables_);
  }

 private:
  /// A row may have labels and gaps, and a title may have numbers. A damaged row is still a row.
  bool is_row(const Fields& fields, std::string_view text) const {
    const auto numbers = std::ranges::count_if(fields, is_number);
    const auto filled = std::ssize(fields) - std::ranges::count(fields, "");
    if (!in_rows_ && names_.empty()) return numbers == filled && numbers > 1;
    const std::size_t width = in_rows_ ? tables_.back().rows.back().fields.size() : names_.size();
    if (numbers == filled || is_number(fields[0])) return true;
    return fields.size() == width && numbers > (names_station(text) ? 1 : 0);
  }

  bool take_heading(std::string_view text) {
    Fields names = fields_of(lower_case(text));
    if (std::ranges::any_of(names, is_number) || !is_heading_(names)) return false;
    // Units may stand apart, as in "x/c [-]  cp [-]".
    std::erase_if(names,
                  [](const std::string& name) { return name.starts_with('[') || name.starts_with('('); });
    if (names != names_) in_rows_ = false;
    names_ = std::move(names);
    return true;
  }

  /// Words between rows end a table only if they name other columns, or a station.
  void read_words(std::string_view text) {
    if (take_heading(text) || !names_station(text)) return;
    if (in_rows_ || title_.empty()) title_ = trimmed(text, " \t,;\"");
    in_rows_ = false;
  }

  bool read_tecplot_record(const std::string& text) {
    constexpr auto flags = std::regex::icase;
    static const std::regex variables(R"(^variables\s*=)", flags),
        zone(R"(^zone(\s*$|[\s,]+\w+\s*=))", flags),
        setting(
            R"(^(title|filetype|datasetauxdata|auxdata|zonetype|datapacking|strandid|solutiontime|dt|[ijkft])\b[^=,;]*=)",
            flags);
    std::smatch match;
    const bool starts_list = std::regex_search(text, match, variables);
    if (starts_list || (lists_variables_ && text.starts_with('"'))) {
      if (starts_list) names_.clear();
      for (const std::string& name : words_in(starts_list ? match.suffix().str() : text, " \t,"))
        names_.push_back(lower_case(name));
      in_rows_ = false;
      return lists_variables_ = true;
    }
    const bool starts_zone = std::regex_search(text, zone);
    if (!starts_zone && !std::regex_search(text, setting)) return false;
    lists_variables_ = false;
    if (starts_zone) {
      check_zone();
      zone_ = {line_, tables_.size(), std::nullopt};
      in_rows_ = false;
      title_.clear();
    }
    if (zone_.line > 0) read_zone_settings(text);
    return true;
  }

  void read_zone_settings(std::string text) {
    constexpr auto flags = std::regex::icase;
    static const std::regex title(R"re(\bt\s*=\s*(?:"([^"]*)"|([^,\s]+)))re", flags),
        count(R"(\b[ijk]\s*=\s*(\d{1,9}))", flags), block(R"(\b(f|datapacking)\s*=\s*(fe)?block)", flags);
    std::smatch match;
    if (std::regex_search(text, match, title)) {
      title_ = trimmed(match.str(1) + match.str(2), " ,");
      text = match.prefix().str() + match.suffix().str();
    }
    for (auto found = std::sregex_iterator(text.begin(), text.end(), count); found != std::sregex_iterator();
         ++found)
      zone_.points = zone_.points.value_or(1) * std::stod(found->str(1));
    if (std::regex_search(text, block)) {
      throw InputError(
          fmt::format("{}: line {}: the zone is in block order. Write it in point order.", path_, line_));
    }
  }

  void check_zone() const {
    std::size_t rows = 0;
    for (std::size_t n = zone_.first_table; n < tables_.size(); ++n) rows += tables_[n].rows.size();
    if (!zone_.points || *zone_.points == double(rows)) return;
    throw InputError(
        fmt::format("{}: line {}: the zone promises {} points, but {} lines follow. The file is cut off, or "
                    "the count is wrong.",
                    path_, zone_.line, *zone_.points, rows));
  }

  struct Zone {
    int line = 0;
    std::size_t first_table = 0;
    std::optional<double> points;
  };

  const std::string& path_;
  IsHeading is_heading_;
  int line_ = 0;
  std::vector<NumberTable> tables_;
  std::string title_;  // Of the next table.
  Fields names_;
  Zone zone_;
  bool in_rows_ = false, lists_variables_ = false;
};

}  // namespace

std::vector<NumberTable> read_number_tables(const std::string& path, IsHeading is_heading) {
  constexpr std::size_t longest_line = 4096;  // Matching a pattern takes stack for each letter.
  const std::string text = plain_punctuation(read_text(path));
  Reader reader(path, is_heading);
  for (int number = 1; const std::string_view line : split_lines(text)) {
    if (line.size() > longest_line)
      throw InputError(fmt::format("{}: line {} is too long for a row of a table.", path, number));
    reader.read(line);
    ++number;
  }
  return reader.finish();
}

}  // namespace inlay::io
