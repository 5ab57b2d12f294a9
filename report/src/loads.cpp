#include <inlay/report/loads.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <inlay/report/result.hpp>

#include "json_text.hpp"

namespace inlay::report {
namespace {

using flow::Station;

constexpr int digits = 12;

template <std::size_t Width>
using Rows = std::vector<std::array<double, Width>>;

constexpr std::array strip_columns{
    "eta", "position", "width", "chord", "cl_per_span", "cd_per_span", "cd_friction_per_span", "cl", "cd"};
constexpr std::array sample_columns{"x", "y", "z", "x_over_c", "cp", "cf"};

Rows<strip_columns.size()> rows_of(const flow::SpanLoads& loads) {
  Rows<strip_columns.size()> rows;
  for (const flow::Strip& strip : loads.strips) {
    const double to_section = strip.chord > 0 ? loads.reference_area / strip.chord : 0;
    rows.push_back({loads.span.eta(strip.position), strip.position, strip.width, strip.chord, strip.cl,
                    strip.cd, strip.cd_friction, to_section * strip.cl, to_section * strip.cd});
  }
  return rows;
}

Rows<sample_columns.size()> rows_of(const Station& station, const std::vector<Station::Sample>& line) {
  Rows<sample_columns.size()> rows;
  for (const auto& [point, cp, cf] : line) {
    const double share = station.chord > 0 ? (point.x - station.leading_edge) / station.chord : 0;
    rows.push_back({point.x, point.y, point.z, share, cp, cf});
  }
  return rows;
}

std::string number(double value) { return json_number(value, digits); }

/// An object with a list for each column.
template <std::size_t Width>
std::string columns_json(const std::array<const char*, Width>& names, const Rows<Width>& rows) {
  std::vector<std::string> members;
  for (std::size_t n = 0; n < Width; ++n) {
    members.push_back(fmt::format(R"("{}":{})", names[n],
                                  json_list(rows, [&](const auto& row) { return number(row[n]); })));
  }
  return fmt::format("{{{}}}", fmt::join(members, ","));
}

std::string station_json(const flow::Span& span, const Station& station) {
  const auto line_json = [&](const auto& line) {
    return columns_json(sample_columns, rows_of(station, line));
  };
  return fmt::format(R"({{"eta":{},"position":{},"chord":{},"lines":{}}})", number(station.eta),
                     number(span.position(station.eta)), number(station.chord),
                     json_list(station.lines, line_json));
}

std::string overlay_json(const Overlay& overlay) {
  const auto& [set, station] = overlay;
  return fmt::format(R"({{"name":{},"quantity":"{}","station":{},"points":{}}})", json_string(set.name),
                     std::array{"cp", "cf", "cl"}[int(set.quantity)],
                     station ? std::to_string(*station) : "null",
                     json_list(set.points, [](const auto& point) { return json_list(point, number); }));
}

}  // namespace

std::string span_load_csv(const flow::SpanLoads& loads) {
  std::string text = fmt::format("{}\n", fmt::join(strip_columns, ","));
  for (const auto& row : rows_of(loads)) text += fmt::format("{:.12g}\n", fmt::join(row, ","));
  return text;
}

std::string stations_csv(const flow::SpanLoads& loads) {
  std::string text = fmt::format("eta,{},line\n", fmt::join(sample_columns, ","));
  for (const Station& station : loads.stations) {
    for (std::size_t line = 0; line < station.lines.size(); ++line) {
      for (const auto& row : rows_of(station, station.lines[line]))
        text += fmt::format("{},{:.12g},{}\n", station.eta, fmt::join(row, ","), line);
    }
  }
  return text;
}

std::string loads_json(const Loads& loads) {
  const std::string measured = json_list(loads.measured, overlay_json);
  if (!loads.computed) return fmt::format(R"({{"measured":{}}})", measured);
  const flow::Span& span = loads.computed->span;
  return fmt::format(R"({{"measured":{},"axis":"{}","semi_span":{},"span_load":{},"stations":{}}})", measured,
                     "xyz"[span.axis], number(span.length()),
                     columns_json(strip_columns, rows_of(*loads.computed)),
                     json_list(loads.computed->stations,
                               [&](const Station& station) { return station_json(span, station); }));
}

}  // namespace inlay::report
