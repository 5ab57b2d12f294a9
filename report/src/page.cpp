#include <inlay/report/page.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

#include <inlay/mesh/metrics.hpp>
#include <inlay/mesh/ranks/fetch.hpp>
#include <inlay/report/gradient.hpp>
#include <inlay/report/polar.hpp>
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

/// JSON for the page's scripts.
struct Data {
  std::string_view kind, json;
};

/// In such a way that no name inside it can end it early.
void append_data(const Data& data, std::string& page) {
  page += fmt::format(R"(<script type="application/json" class="{}">)", data.kind);
  std::string_view rest = data.json;
  for (std::size_t at = 0; (at = rest.find('<')) != std::string_view::npos; rest.remove_prefix(at + 1))
    page.append(rest.substr(0, at)).append("\\u003c");
  page.append(rest).append("</script>\n");
}

/// What the page opens on. It shows without scripts.
struct Heading {
  std::string title, answer, detail;
  std::vector<std::string> problems;
};

std::string page(const Heading& heading, const std::vector<Data>& data) {
  std::string problems;
  for (const std::string& problem : heading.problems) {
    problems += fmt::format("<p class=\"problem\">{}</p>\n", html_text(problem));
  }
  std::string text = fmt::format(R"(<!DOCTYPE html>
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
)",
                                 html_text(heading.title), html_text(heading.answer),
                                 html_text(heading.detail), problems, page_style);
  constexpr std::size_t markup = 4096;  // Ample for an element.
  std::size_t size = text.size() + std::string_view(page_script).size() + markup;
  for (const Data& one : data) size += one.json.size() + markup;
  text.reserve(size);
  for (const Data& one : data) append_data(one, text);
  text.append("<script>").append(page_script).append("</script>\n</body>\n</html>\n");
  return text;
}

Heading heading_of(const Result& result) {
  const Run& run = result.run;
  Heading heading{result.title, "No converged solution", "", run.warnings};
  if (!result.comparisons.empty()) {
    const auto& [flow, comparison] = result.comparisons.front();
    heading.answer = answer(comparison);
    heading.detail = fmt::format("The best value{}, from \"{}\". ", flow.empty() ? "" : " for " + flow,
                                 comparison.reference_from);
  } else if (!result.points.empty()) {
    heading.answer = answer(result.points);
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

/// How many times larger or smaller a receiver's donors are than it is, in edge length.
struct Mismatch {
  mesh::CellRef cell;
  double ratio = 0;
};

/// Of this rank's receivers, by cell. Collective.
std::vector<Mismatch> size_mismatch(const mesh::Territory& territory, const mesh::Grid& grid,
                                    const mesh::Overset& overset) {
  struct Question {
    mesh::CellRef cell;
  };
  const auto volume = [&](const Question& of) {
    return cell_volume(grid.blocks[of.cell.block], grid.dim, of.cell.at);
  };
  std::vector<const mesh::Receiver*> own;
  for (const mesh::Receiver& receiver : overset.receivers) {
    if (territory.owner(receiver.cell) == territory.comm().rank()) own.push_back(&receiver);
  }
  std::vector<double> means(own.size());
  for (int corner = 0; corner < 1 << grid.dim; ++corner) {
    std::vector<Question> donors(own.size());
    for (std::size_t n = 0; n < own.size(); ++n) donors[n].cell = own[n]->donors[corner];
    const std::vector<double> volumes = mesh::ask_owners<Question>(territory, donors, volume);
    for (std::size_t n = 0; n < own.size(); ++n) means[n] += volumes[n] / (1 << grid.dim);
  }
  std::vector<Mismatch> mismatch(own.size());
  for (std::size_t n = 0; n < own.size(); ++n)
    mismatch[n] = {own[n]->cell, edge_ratio(means[n], volume({own[n]->cell}), grid.dim)};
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

/// How many cells or nodes of a block have each status, and each degree of mismatch.
struct Tally {
  std::array<double, 7> by_status{};
  std::array<double, 5> by_mismatch{};

  void add(std::span<const mesh::Status> statuses) {
    std::array<std::int64_t, 7> counts{};
    for (const mesh::Status status : statuses) ++counts[1 - int(status)];
    for (std::size_t n = 0; n < counts.size(); ++n) by_status[n] += double(counts[n]);
  }
  void add(double ratio) {
    if (std::isfinite(ratio))
      ++by_mismatch[int(ratio > 1.5) + int(ratio > 2.1) + int(ratio > 4.2) + int(ratio > 8.4)];
  }
  std::string json(const std::string& name) const {
    return fmt::format(R"({{"name":{},"statuses":[{:.0f}],"mismatch":[{:.0f}]}})", json_string(name),
                       fmt::join(by_status, ","), fmt::join(by_mismatch, ","));
  }
};

std::vector<Tally> tallies_of(const mesh::Territory& territory, const mesh::PerCell<mesh::Status>& status,
                              const std::vector<Mismatch>& mismatch) {
  std::vector<Tally> tallies(status.blocks.size());
  for (const mesh::Tile& tile : territory.own()) {
    for (const mesh::Index row : layer(tile.cells, {0, false}))
      tallies[tile.block].add(std::span(status.values({tile.block, row}), tile.cells.extent(0)));
  }
  for (const auto& [cell, ratio] : mismatch) tallies[cell.block].add(ratio);
  std::vector<double> counts(tallies.size() * sizeof(Tally) / sizeof(double));
  std::ranges::copy(std::as_bytes(std::span(tallies)), std::as_writable_bytes(std::span(counts)).begin());
  territory.comm().sum(counts);
  std::ranges::copy(std::as_bytes(std::span(counts)), std::as_writable_bytes(std::span(tallies)).begin());
  return tallies;
}

/// `points` is what the `tallies` count.
Heading assembly_heading(const std::string& title, const std::vector<Tally>& tallies, const char* points,
                         const std::string& problem) {
  std::array<std::int64_t, 7> sums{};
  for (const Tally& tally : tallies) {
    for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += std::int64_t(tally.by_status[n]);
  }
  const std::int64_t all = std::reduce(sums.begin(), sums.end());
  const auto count = [&](mesh::Status status) { return sums[1 - int(status)]; };
  const std::int64_t orphans = count(mesh::Status::orphan);
  Heading heading{
      title, orphans == 0 ? "No orphans" : grouped(orphans) + (orphans == 1 ? " orphan" : " orphans"),
      fmt::format("{} of {} {} compute, and {} are interpolated.", grouped(count(mesh::Status::compute)),
                  grouped(all), points, grouped(count(mesh::Status::interpolated)))};
  if (!problem.empty()) heading.problems.push_back(problem);
  return heading;
}

std::string page_with_blocks(const Heading& heading, const std::string& result_json,
                             const std::vector<std::string>& blocks, const std::string& view) {
  return page(
      heading,
      {{"result", result_json}, {"blocks", fmt::format("[{}]", fmt::join(blocks, ","))}, {"view", view}});
}

std::vector<Layer> mismatch_layer(std::function<double(const mesh::CellRef&)> value) {
  return {{"Donor size mismatch", std::move(value), Scale::logarithmic}};
}

}  // namespace

std::string result_page(const Result& result, const std::vector<std::string>& views) {
  const std::string json = result_json(result), loads = loads_json(result.run.loads);
  std::vector<Data> data{{"result", json}, {"loads", loads}};
  const std::string gradient = result.run.shape ? gradient_json(*result.run.shape) : "[]";
  data.push_back({"gradient", gradient});
  for (const std::string& view : views) data.push_back({"view", view});
  return page(heading_of(result), data);
}

std::string assembly_page(const mesh::Territory& territory, const std::string& title, const mesh::Grid& grid,
                          const mesh::Overset& overset, const std::string& result_json,
                          const std::string& problem) {
  const std::vector<Mismatch> mismatch = size_mismatch(territory, grid, overset);
  const std::vector<Tally> tallies = tallies_of(territory, overset.status, mismatch);
  const auto ratio_at = [&](const mesh::CellRef& cell) -> double {
    if (overset.status[cell] == mesh::Status::compute) return NAN;
    const auto found = std::ranges::lower_bound(mismatch, cell, {}, &Mismatch::cell);
    return found != mismatch.end() && found->cell == cell ? found->ratio : NAN;
  };
  const std::string view = assembly_view(territory, grid, overset, mismatch_layer(ratio_at));
  if (territory.comm().rank() > 0) return "";
  std::vector<std::string> blocks;
  for (int b = 0; b < grid.blocks.size(); ++b) blocks.push_back(tallies[b].json(grid.blocks[b].name));
  return page_with_blocks(assembly_heading(title, tallies, "cells", problem), result_json, blocks, view);
}

std::string assembly_page(const std::string& title, std::span<const mesh::Unstructured> grids,
                          const mesh::ElementOverset& overset, const std::string& result_json,
                          const std::string& problem) {
  const auto by_point = size_mismatch(overset, grids.front().dim);
  mesh::PerCell<mesh::Status> status;
  std::vector<std::vector<double>> by_cell;
  std::vector<std::string> blocks;
  std::vector<Tally> tallies(grids.size());
  for (int g = 0; g < grids.size(); ++g) {
    tallies[g].add(overset.status[g]);
    for (const double ratio : by_point[g]) tallies[g].add(ratio);
    blocks.push_back(tallies[g].json(grids[g].name));
    status.boxes.push_back(
        {{}, {int(status.blocks.emplace_back(overset.cell_status(g, grids[g])).size()), 1, 1}});
    auto& values = by_cell.emplace_back(overset.at_nodes ? std::vector<double>() : by_point[g]);
    if (!overset.at_nodes) continue;
    for_cells(grids[g], [&](mesh::Shape, std::span<const int> nodes) {
      double& worst = values.emplace_back(NAN);
      for (const int node : nodes) worst = std::fmax(worst, by_point[g][node]);
    });
  }
  const auto ratio_at = [&](const mesh::CellRef& cell) { return by_cell[cell.block][cell.at[0]]; };
  return page_with_blocks(assembly_heading(title, tallies, overset.at_nodes ? "nodes" : "cells", problem),
                          result_json, blocks, assembly_view(grids, status, mismatch_layer(ratio_at)));
}

}  // namespace inlay::report
