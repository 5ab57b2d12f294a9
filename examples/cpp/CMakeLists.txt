# A project of its own. Copy the folder anywhere, then:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=<where Inlay is installed>
# or, to build Inlay with it:
#   cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DINLAY_GIT=<URL of Inlay's repository>
cmake_minimum_required(VERSION 3.25)
project(adapt_airfoil LANGUAGES CXX)

if(INLAY_GIT)
  include(FetchContent)
  FetchContent_Declare(inlay GIT_REPOSITORY ${INLAY_GIT} GIT_TAG origin/HEAD)
  FetchContent_MakeAvailable(inlay)
else()
  find_package(inlay 0.1 REQUIRED)
endif()

add_executable(adapt_airfoil adapt_airfoil.cpp)
target_link_libraries(adapt_airfoil PRIVATE inlay::adapt)

enable_testing()
add_test(NAME adapt_airfoil COMMAND adapt_airfoil)
