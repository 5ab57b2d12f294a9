find_package(Catch2 QUIET)
find_package(Python3 3.10 QUIET COMPONENTS Interpreter)
if(NOT Catch2_FOUND OR NOT Python3_FOUND)
  message(WARNING "No tests: they need Catch2, and Python 3.10 or later.")
  return()
endif()

add_library(test_main STATIC support/main.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2 inlay::mesh fmt::fmt)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_main PUBLIC CATCH_CONFIG_FAST_COMPILE INLAY_CATCH_VERSION=${Catch2_VERSION_MAJOR})
target_compile_options(test_main PRIVATE -O0)

set(INLAY_SHARED ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "The folder whose data/ holds real files for the tests")
set(environment
  INLAY_SHARED=${INLAY_SHARED} INLAY_PROGRAM=${PROJECT_BINARY_DIR}/inlay INLAY_BUILD=${PROJECT_BINARY_DIR}
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_btl=self,vader OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1
  CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR})

# Three ranks split a grid unevenly. Open MPI's can share cores; others spin as they wait, and need one each.
include(CheckCXXSymbolExists)
include(ProcessorCount)
set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
check_cxx_symbol_exists(OPEN_MPI mpi.h INLAY_OPEN_MPI)
ProcessorCount(cores)
set(ranks 3)
if(NOT INLAY_OPEN_MPI AND cores LESS 3)
  set(ranks 2)
endif()
set(on_ranks ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks})

function(inlay_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800)
  # Ranks that wait for each other are several times slower beside another test.
  if(name MATCHES "_ranks$" OR (NOT INLAY_OPEN_MPI AND name MATCHES petsc))
    set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks})
  endif()
endfunction()

# A script shows as skipped if any of its tests was, and the others passed.
function(inlay_script_test name)
  inlay_test(${name} ${ARGN} -v)
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endfunction()

# One program for each module, which may include that module's insides. Cases tagged [mpi] run again on several
# ranks. Those tagged [shared] read real files, and run apart so that they alone are skipped without them.
foreach(module ${inlay_modules})
  file(GLOB sources CONFIGURE_DEPENDS ${module}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  set(program test_${module})
  add_executable(${program} ${sources})
  target_include_directories(${program} PRIVATE ${PROJECT_SOURCE_DIR}/${module}/src)
  target_link_libraries(${program} PRIVATE test_main inlay::${module})
  if(module STREQUAL flow)  # Its test grids are refined and assembled.
    target_link_libraries(${program} PRIVATE inlay::adapt)
  elseif(NOT module MATCHES "mesh|linalg")
    target_link_libraries(${program} PRIVATE inlay::geometry inlay::io)
  endif()
  inlay_compile_options(${program})
  target_compile_options(${program} PRIVATE -O1)

  set(tags)
  foreach(source ${sources})
    file(READ ${source} text)
    string(REGEX MATCHALL "\"(.mpi.|.shared.)+\"" found "${text}")
    string(REGEX REPLACE "[][\"]" "" found "${found}")
    list(APPEND tags ${found})
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
  inlay_test(${module} ${program} "~[shared]")
  if(mpi IN_LIST tags)
    inlay_test(${module}_ranks ${on_ranks} $<TARGET_FILE:${program}> "[mpi]~[shared]")
  endif()
  if(shared IN_LIST tags)
    inlay_test(${module}_shared ${program} "[shared]")
    set_tests_properties(${module}_shared PROPERTIES SKIP_RETURN_CODE 77)
  endif()
  if(mpishared IN_LIST tags)
    inlay_test(${module}_shared_ranks ${on_ranks} $<TARGET_FILE:${program}> "[mpi][shared]")
    set_tests_properties(${module}_shared_ranks PROPERTIES SKIP_RETURN_CODE 77)
  endif()
endforeach()

# Tests that use the program as a user does.
file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ program_ name ${name})
  inlay_script_test(${name} ${Python3_EXECUTABLE} ${script})
endforeach()

inlay_script_test(layout ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/install/test_layout.py)

# Installs this build in a temporary folder, and builds and runs the examples against it.
if(INLAY_INSTALL)
  inlay_script_test(installed ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/install/test_installed.py)
  if(TARGET inlay_python)
    set_property(TEST installed APPEND PROPERTY ENVIRONMENT
      INLAY_PYTHON=${Python3_EXECUTABLE} INLAY_PYTHON_DIR=${INLAY_PYTHON_DIR})
  endif()
endif()

if(TARGET inlay_python)
  list(APPEND environment PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/program)
  set(folder ${CMAKE_CURRENT_SOURCE_DIR}/python)
  inlay_script_test(python ${Python3_EXECUTABLE} ${folder}/test_package.py)
  inlay_script_test(python_optimisation ${Python3_EXECUTABLE} ${folder}/test_optimisation.py)
  inlay_script_test(python_assemblers ${Python3_EXECUTABLE} ${folder}/test_assemblers.py)
  inlay_script_test(python_ranks ${on_ranks} ${Python3_EXECUTABLE} ${folder}/test_ranks.py)
endif()
