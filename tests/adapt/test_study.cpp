#include <inlay/adapt/study.hpp>

#include "support/catch.hpp"

using namespace inlay;

namespace {

adapt::Summary solved(std::int64_t cells, double cd) {
  return {.cells = cells, .forces = {.cd = cd}, .converged = true, .seconds = {.total = 1}};
}

}  // namespace

TEST_CASE("extrapolation finds the limit and the order of a power law") {
  for (const double order : {0.8, 1.0, 2.0, 3.0}) {
    std::vector<double> values;
    for (const double h : {1.0, 0.5, 0.25, 0.125}) values.push_back(7 - 3 * std::pow(h, order));
    const auto limit = adapt::extrapolate(values).value();
    CHECK(limit.value == Approx(7).epsilon(1e-12));
    CHECK(limit.order.value() == Approx(order));
  }
}

TEST_CASE("values that swing or grow have no observed order") {
  CHECK_FALSE(adapt::extrapolate({1.0}));
  CHECK_FALSE(adapt::extrapolate({1.0, 2.0, 1.8})->order);
  CHECK_FALSE(adapt::extrapolate({1.0, 2.0, 4.0})->order);
  CHECK(adapt::extrapolate({2.0, 2.0, 2.0})->value == 2);
}

TEST_CASE("a series matches the uniform grid only from where it stays as accurate") {
  const adapt::Series uniform{"uniform", {}, {solved(100, 17), solved(400, 5), solved(1600, 2)}};
  const adapt::Series lucky{
      "lucky",
      flow::Objective::drag,
      {solved(100, 17), solved(120, 1), solved(140, -3), solved(160, 1.5), solved(180, 1.2)}};
  const adapt::Series lift{"lift", flow::Objective::lift, {solved(100, 1)}};
  const auto comparison = adapt::compare({uniform, lucky, lift}, flow::Objective::drag).value();
  CHECK(comparison.reference == Approx(1));
  REQUIRE(comparison.costs.size() == 2);
  CHECK(comparison.costs[0].cells == 1600);
  CHECK(comparison.costs[1].cells == 160);
  CHECK(comparison.costs[1].seconds == 4);
  CHECK_FALSE(comparison.decisive);
  const auto known = adapt::compare({uniform, lucky}, flow::Objective::drag, 1.7).value();
  CHECK((known.decisive && !known.costs[1].cells));
}
