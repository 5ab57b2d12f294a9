#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include <inlay/mesh/comm.hpp>

int main(int argc, char** argv) {
  const inlay::mesh::MpiSession session;
  return Catch::Session().run(argc, argv);
}
