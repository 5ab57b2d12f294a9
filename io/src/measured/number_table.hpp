#pragma once

#include <optional>
#include <string>
#include <vector>

namespace inlay::io {

/// A run of rows in a text file: a Tecplot zone, or what stands under one heading.
struct NumberTable {
  struct Row {
    int line = 0;
    std::vector<std::string> fields;  ///< Empty where a value is left out. Decimal marks are points.
  };
  std::string title;               ///< A zone's, or the text between the last rows and these.
  std::vector<std::string> names;  ///< Of the columns, in lower case. Empty if the file has none.
  std::vector<Row> rows;
};

/// Whether a line with these fields names the columns.
using IsHeading = bool (*)(const std::vector<std::string>& lower_case_fields);

/// The tables of a file whose fields are parted by commas, semicolons, tabs or spaces. Throws InputError.
std::vector<NumberTable> read_number_tables(const std::string& path, IsHeading is_heading);

}  // namespace inlay::io
