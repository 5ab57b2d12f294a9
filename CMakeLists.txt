cmake_minimum_required(VERSION 3.25)
project(inlay VERSION 0.1.0 LANGUAGES C CXX)

option(INLAY_NATIVE "Use every instruction of the building machine" ON)
option(INLAY_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(INLAY_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/folders.cmake)

# Lowest first: a folder may include only those before it.
foreach(folder mesh geometry io assembly flow solver_bridge adapt report cli)
  if(EXISTS ${PROJECT_SOURCE_DIR}/src/inlay/${folder}/CMakeLists.txt)
    add_subdirectory(src/inlay/${folder})
  endif()
endforeach()

if(INLAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
