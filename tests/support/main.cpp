#if INLAY_CATCH_VERSION >= 3
#include <catch2/catch_session.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include <inlay/mesh/comm.hpp>

#include "support/shared.hpp"

int main(int argc, char** argv) {
  constexpr int skipped = 77;  // As CTest is told.
  const inlay::mesh::MpiSession session;
  Catch::Session tests;
#if INLAY_CATCH_VERSION >= 3
  tests.configData().runOrder = Catch::TestRunOrder::Declared;  // Each rank would draw an order of its own.
#endif
  const int failures = tests.run(argc, argv);
  return failures != 0 ? 1 : inlay::test::lacked_a_file ? skipped : 0;
}
