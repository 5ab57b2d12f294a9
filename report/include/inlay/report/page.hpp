#pragma once

#include <string>
#include <vector>

#include <inlay/mesh/element_overset.hpp>
#include <inlay/mesh/ranks/territory.hpp>
#include <inlay/report/result.hpp>

namespace inlay::report {

/// The text of `report.html`, which needs no other file. `views` come from `flow_view`: one for each cycle,
/// or for each run of a study.
std::string result_page(const Result& result, const std::vector<std::string>& views);

/// The page of an assembly: statuses by block, donor quality, and a viewer. `result_json` is the text of its
/// `result.json`, and `problem` says what is wrong, if anything is. Collective; only rank zero
/// gets the page.
std::string assembly_page(const mesh::Territory& territory, const std::string& title, const mesh::Grid& grid,
                          const mesh::Overset& overset, const std::string& result_json,
                          const std::string& problem = "");
/// The same for unstructured grids. Not collective.
std::string assembly_page(const std::string& title, std::span<const mesh::Unstructured> grids,
                          const mesh::ElementOverset& overset, const std::string& result_json,
                          const std::string& problem = "");

}  // namespace inlay::report
