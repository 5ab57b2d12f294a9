#include <inlay/report/page.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include <inlay/mesh/metrics.hpp>
#include <inlay/report/tables.hpp>
#include <inlay/report/view.hpp>

namespace inlay::report {

extern const char* const page_style;
extern const char* const page_script;

namespace {

std::string html_text(const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    const bool markup = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    escaped += markup ? fmt::format("&#{};", int(letter)) : std::string(1, letter);
  }
  return escaped;
}

/// JSON that no name inside it can end early.
std::string data_element(const std::string& kind, const std::string& json) {
  std::string element = fmt::format(R"(<script type="application/json" class="{}">)", kind);
  for (const char letter : json) {
    if (letter == '<') {
      element += "\\u003c";
    } else {
      element += letter;
    }
  }
  return element + "</script>\n";
}

/// What the page opens on. It shows without scripts.
struct Heading {
  std::string title, answer, detail;
  std::vector<std::string> problems;
};

std::string page(const Heading& heading, const std::string& data) {
  std::string problems;
  for (const std::string& problem : heading.problems) {
    problems += fmt::format("<p class=\"problem\">{}</p>\n", html_text(problem));
  }
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0} · Inlay</title>
<style>{4}</style>
</head>
<body>
<header>
<p class="title">{0}</p>
<h1>{1}</h1>
<p>{2}</p>
{3}</header>
<main><noscript>The plots need JavaScript. Their figures are in result.json.</noscript></main>
{5}<script>{6}</script>
</body>
</html>
)",
                     html_text(heading.title), html_text(heading.answer), html_text(heading.detail), problems,
                     page_style, data, page_script);
}

Heading heading_of(const Result& result) {
  const Run& run = result.run;
  Heading heading{result.title, "No converged solution", "", run.warnings};
  if (!result.comparisons.empty()) {
    const auto& [flow, comparison] = result.comparisons.front();
    heading.answer = answer(comparison);
    heading.detail = fmt::format("The best value{}, from \"{}\". ", flow.empty() ? "" : " for " + flow,
                                 comparison.reference_from);
  } else if (!result.runs.empty()) {
    heading.answer = fmt::format("{} runs", result.runs.size());
  } else if (const adapt::Summary* cycle = answering_cycle(run)) {
    heading.answer = answer(run);
    heading.detail = fmt::format("On {} cells. ", grouped(cycle->cells));
  }
  if (run.status == "done") {
    heading.detail += run.message;
  } else {
    heading.problems.insert(heading.problems.begin(), run.message);
  }
  return heading;
}

double edge_ratio(double volume, double other, int dim) {
  return std::exp(std::abs(std::log(volume / other)) / dim);
}

/// For each receiver, how many times larger or smaller its donors are than it is, in edge length.
mesh::Field size_mismatch(const mesh::Grid& grid, const mesh::Overset& overset) {
  mesh::Field mismatch(grid, 1, NAN);
  const auto volume = [&](const mesh::CellRef& cell) {
    return cell_volume(grid.blocks[cell.block], grid.dim, cell.at);
  };
  for (const mesh::Receiver& receiver : overset.receivers) {
    double donors = 0;
    for (int n = 0; n < 1 << grid.dim; ++n) donors += volume(receiver.donors[n]) / (1 << grid.dim);
    mismatch[receiver.cell] = edge_ratio(donors, volume(receiver.cell), grid.dim);
  }
  return mismatch;
}

/// The same for the points of unstructured grids.
std::vector<std::vector<double>> size_mismatch(const mesh::ElementOverset& overset, int dim) {
  std::vector<std::vector<double>> mismatch;
  for (const auto& statuses : overset.status) mismatch.emplace_back(statuses.size(), NAN);
  for (auto term = overset.terms.begin(); term != overset.terms.end();) {
    const int grid = term->grid, point = term->point;
    double sum = 0, count = 0;
    for (; term != overset.terms.end() && term->grid == grid && term->point == point; ++term, ++count)
      sum += overset.volumes[term->donor_grid][term->donor];
    mismatch[grid][point] = edge_ratio(sum / count, overset.volumes[grid][point], dim);
  }
  return mismatch;
}

std::string block_json(const std::string& name, const std::vector<mesh::Status>& statuses,
                       const std::vector<double>& mismatch) {
  std::array<std::int64_t, 7> by_status{};
  for (const mesh::Status status : statuses) ++by_status[1 - int(status)];
  std::array<std::int64_t, 5> by_mismatch{};
  for (const double ratio : mismatch) {
    if (std::isfinite(ratio))
      ++by_mismatch[int(ratio > 1.5) + int(ratio > 2.1) + int(ratio > 4.2) + int(ratio > 8.4)];
  }
  return fmt::format(R"({{"name":{},"statuses":[{}],"mismatch":[{}]}})", json_string(name),
                     fmt::join(by_status, ","), fmt::join(by_mismatch, ","));
}

/// `points` is what the `statuses` of each block are those of.
Heading assembly_heading(const std::string& title, const std::vector<std::vector<mesh::Status>>& statuses,
                         const char* points, const std::string& problem) {
  std::int64_t all = 0;
  for (const auto& block : statuses) all += std::ssize(block);
  const auto count = [&](mesh::Status status) {
    std::int64_t sum = 0;
    for (const auto& block : statuses) sum += std::ranges::count(block, status);
    return sum;
  };
  const std::int64_t orphans = count(mesh::Status::orphan);
  Heading heading{
      title, orphans == 0 ? "No orphans" : grouped(orphans) + (orphans == 1 ? " orphan" : " orphans"),
      fmt::format("{} of {} {} compute, and {} are interpolated.", grouped(count(mesh::Status::compute)),
                  grouped(all), points, grouped(count(mesh::Status::interpolated)))};
  if (!problem.empty()) heading.problems.push_back(problem);
  return heading;
}

std::string assembly_data(const std::string& result_json, const std::vector<std::string>& blocks,
                          const std::string& view) {
  return data_element("result", result_json) +
         data_element("blocks", fmt::format("[{}]", fmt::join(blocks, ","))) + data_element("view", view);
}

std::vector<Layer> mismatch_layer(mesh::Field mismatch) {
  return {{"Donor size mismatch", std::move(mismatch), Scale::logarithmic}};
}

}  // namespace

std::string result_page(const Result& result, const std::vector<std::string>& views) {
  std::string data = data_element("result", result_json(result));
  for (const std::string& view : views) data += data_element("view", view);
  return page(heading_of(result), data);
}

std::string assembly_page(const std::string& title, const mesh::Grid& grid, const mesh::Overset& overset,
                          const std::string& result_json, const std::string& problem) {
  const std::vector<Layer> layers = mismatch_layer(size_mismatch(grid, overset));
  std::vector<std::string> blocks;
  for (int b = 0; b < grid.blocks.size(); ++b) {
    blocks.push_back(block_json(grid.blocks[b].name, overset.status.blocks[b], layers[0].field.blocks[b]));
  }
  return page(assembly_heading(title, overset.status.blocks, "cells", problem),
              assembly_data(result_json, blocks, assembly_view(grid, overset, layers)));
}

std::string assembly_page(const std::string& title, std::span<const mesh::Unstructured> grids,
                          const mesh::ElementOverset& overset, const std::string& result_json,
                          const std::string& problem) {
  const auto by_point = size_mismatch(overset, grids.front().dim);
  mesh::PerCell<mesh::Status> status;
  mesh::Field by_cell;
  std::vector<std::string> blocks;
  for (int g = 0; g < grids.size(); ++g) {
    blocks.push_back(block_json(grids[g].name, overset.status[g], by_point[g]));
    status.boxes.push_back(
        {{}, {int(status.blocks.emplace_back(overset.cell_status(g, grids[g])).size()), 1, 1}});
    auto& values = by_cell.blocks.emplace_back(overset.at_nodes ? std::vector<double>() : by_point[g]);
    if (!overset.at_nodes) continue;
    for_cells(grids[g], [&](mesh::Shape, std::span<const int> nodes) {
      double& worst = values.emplace_back(NAN);
      for (const int node : nodes) worst = std::fmax(worst, by_point[g][node]);
    });
  }
  by_cell.boxes = status.boxes;
  return page(
      assembly_heading(title, overset.status, overset.at_nodes ? "nodes" : "cells", problem),
      assembly_data(result_json, blocks, assembly_view(grids, status, mismatch_layer(std::move(by_cell)))));
}

}  // namespace inlay::report
