// Tells what the columns of a table of measurements are, and where its stations begin.
#include <inlay/io/measured_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <regex>

#include <inlay/io/text.hpp>
#include <inlay/mesh/error.hpp>

#include "measured/number_table.hpp"

namespace inlay::io {
namespace {

using Names = std::vector<std::string>;
using Quantity = MeasuredSet::Quantity;

/// The names that a column may have, the surest first, without spaces, underscores and units.
const Names chord_names{"x/c", "x/l", "xc", "xoc", "xoverc", "x"};
const Names eta_names{"eta", "η", "2y/b", "2z/b", "y/s", "z/s", "y/b", "z/b"};
const Names section_names{"section", "station", "row"};
const std::array<Names, 3> quantity_names{Names{"cp"}, Names{"cf"}, Names{"cl", "cn"}};

struct Column {
  std::size_t place = 0;
  double factor = 1;  ///< For "-Cp", or "x/c (%)".
};

std::string bare_name(const std::string& name) {
  std::string bare = name.substr(0, name.find_first_of("(["));
  std::erase_if(bare,
                [](char letter) { return std::string_view(" _-%{}").find(letter) != std::string::npos; });
  return bare;
}

std::optional<Column> find_column(const Names& names, const Names& wanted) {
  for (const std::string& one : wanted) {
    const auto found = std::ranges::find(names, one, bare_name);
    if (found == names.end()) continue;
    const double sign = found->starts_with('-') ? -1 : 1;
    return Column{std::size_t(found - names.begin()),
                  found->find('%') == std::string::npos ? sign : sign / 100};
  }
  return std::nullopt;
}

bool is_heading(const Names& names) {
  const auto known = [&](const Names& wanted) { return find_column(names, wanted).has_value(); };
  // A title may speak of Cp against x/c, but it has spaces and words besides.
  const bool prose = std::ranges::any_of(names, [](const std::string& name) {
    return name == "vs" || name == "vs." || name == "against" || name == "at" || name == "of" ||
           name == "and";
  });
  return !prose && names.size() > 1 &&
         (known(chord_names) || known(eta_names) || std::ranges::any_of(quantity_names, known));
}

/// As in "eta = 0.44", or "2y/b = 44%".
std::optional<double> eta_in(const std::string& title) {
  static const std::regex pattern(R"((?:\beta|η|\b2?[yz]/[bs])\s*[=:]?\s*([0-9]*[.,]?[0-9]+)\s*(%?))",
                                  std::regex::icase);
  std::smatch match;
  if (!std::regex_search(title, match, pattern)) return std::nullopt;
  std::string number = match.str(1);
  std::ranges::replace(number, ',', '.');
  const auto value = parse_real(number);
  return value && match.length(2) > 0 ? *value / 100 : value;
}

class Sets {
 public:
  explicit Sets(const std::string& path) : path_(path) {}

  void add(NumberTable table) {
    const NumberTable::Row& first = table.rows.front();
    if (table.names.empty()) name_columns(table);
    const auto chord = find_column(table.names, chord_names), eta = find_column(table.names, eta_names);
    const auto label = eta ? eta : find_column(table.names, section_names);
    std::vector<std::pair<Quantity, Column>> columns;
    for (const Quantity quantity : {Quantity::cp, Quantity::cf, Quantity::cl}) {
      const auto column = find_column(table.names, quantity_names[int(quantity)]);
      if (column && (quantity == Quantity::cl ? eta && !chord : chord.has_value()))
        columns.emplace_back(quantity, *column);
    }
    if (columns.empty()) {
      refuse(first, fmt::format("the columns are named {}. Name them x/c with cp or cf, or eta with cl",
                                excerpt(fmt::format("{}", fmt::join(table.names, ", ")))));
    }

    Names labels;  // Of this table's stations.
    for (NumberTable::Row& row : table.rows) {
      check_width(row, table.names.size());
      const std::string own = label && chord ? row.fields[label->place] : "";
      const int index = int(std::ranges::find(labels, own) - labels.begin());
      if (index == labels.size()) labels.push_back(own);
      for (const auto& [quantity, column] : columns) {
        if (is_gap(row.fields[column.place])) continue;
        MeasuredSet& set = set_of(sections_ + index, quantity);
        if (set.points.empty()) {
          set.name =
              !table.title.empty() || own.empty() ? table.title : table.names[label->place] + " " + own;
          if (chord) set.eta = eta ? value(row, *eta) : eta_in(table.title);
        }
        set.points.push_back({value(row, chord ? *chord : *eta), value(row, column)});
        if (chord && std::abs(set.points.back()[0] - 0.5) > 1.5)
          refuse(row,
                 fmt::format(
                     "x/c is {}, which is no share of the chord. If it is in percent, name it \"x/c (%)\"",
                     set.points.back()[0]));
        if (const double share = chord ? set.eta.value_or(0) : set.points.back()[0]; std::abs(share) > 1)
          refuse(row, fmt::format("eta is {}, which is no share of the semi-span", share));
      }
    }
    if (chord) sections_ += int(labels.size());
  }

  std::vector<MeasuredSet> finish() {
    if (sets_.empty()) throw InputError(path_ + ": has no line with an x/c and a Cp.");
    const std::string file = std::filesystem::path(path_).filename().string();
    for (MeasuredSet& set : sets_)
      set.name = sections_ > 1 && !set.name.empty() ? file + ": " + set.name : file;
    return std::move(sets_);
  }

 private:
  [[noreturn]] void refuse(const NumberTable::Row& row, const std::string& cause) const {
    throw InputError(fmt::format("{}: line {}: {}.", path_, row.line, cause));
  }

  void name_columns(NumberTable& table) const {
    const Names& fields = table.rows.front().fields;
    for (const std::string& field : fields)
      table.names.emplace_back(field.empty()                                       ? ""
                               : table.names.empty() || table.names.back().empty() ? "x/c"
                                                                                   : "cp");
    const auto count = std::ssize(fields) - std::ranges::count(fields, "");
    if (count == 2) return;
    refuse(
        table.rows.front(),
        fmt::format("has {} columns without names. Put a heading above them, such as \"eta x/c cp\"", count));
  }

  /// Delimiters may trail, on the heading or on the rows.
  void check_width(NumberTable::Row& row, std::size_t width) const {
    while (row.fields.size() > width && row.fields.back().empty()) row.fields.pop_back();
    if (row.fields.size() != width)
      refuse(row, fmt::format("has {} values, but there are {} columns", row.fields.size(), width));
  }

  /// As a blocked tap leaves it.
  static bool is_gap(const std::string& field) {
    const std::string word = lower_case(field);
    return word.empty() || word == "nan" || word == "na" || word == "n/a" || word == "#n/a" || word == "-";
  }

  double value(const NumberTable::Row& row, Column column) const {
    const auto number = parse_real(row.fields[column.place]);
    if (!number)
      refuse(row, fmt::format("{} in column {} is not a number", excerpt(row.fields[column.place]),
                              column.place + 1));
    return column.factor * *number;
  }

  MeasuredSet& set_of(int section, Quantity quantity) {
    const auto found = std::find_if(sets_.rbegin(), sets_.rend(), [&](const MeasuredSet& set) {
      return set.section == section && set.quantity == quantity;
    });
    return found != sets_.rend() ? *found
                                 : sets_.emplace_back(MeasuredSet{.quantity = quantity, .section = section});
  }

  const std::string& path_;
  std::vector<MeasuredSet> sets_;
  int sections_ = 0;
};

}  // namespace

std::vector<MeasuredSet> read_measured(const std::string& path) {
  Sets sets(path);
  for (NumberTable& table : read_number_tables(path, is_heading)) sets.add(std::move(table));
  return sets.finish();
}

}  // namespace inlay::io
