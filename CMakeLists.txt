cmake_minimum_required(VERSION 3.25)
project(inlay VERSION 0.1.0 LANGUAGES C CXX)

option(INLAY_NATIVE "Use every instruction of the building machine. If off, the build is portable" ON)
option(INLAY_INSTALL "Make the rules that install and package" ${PROJECT_IS_TOP_LEVEL})
option(INLAY_PYTHON "Build the Python module, if pybind11 is found" ${PROJECT_IS_TOP_LEVEL})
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

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

# Inside another project, only what that project links is built.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT INLAY_INSTALL)
  set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL ON)
endif()

# Lowest first: a module may use only those before it.
set(inlay_modules mesh geometry io assembly linalg flow solver_bridge adapt report job cli)
foreach(module ${inlay_modules})
  add_subdirectory(${module})
endforeach()

if(INLAY_INSTALL)
  include(cmake/install.cmake)
endif()
if(INLAY_PYTHON)
  add_subdirectory(python)
endif()
if(INLAY_INSTALL AND PROJECT_IS_TOP_LEVEL)
  include(cmake/install_debian.cmake)
endif()

if(INLAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
