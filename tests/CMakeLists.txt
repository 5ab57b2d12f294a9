find_package(Catch2 2 REQUIRED)
find_program(SYSTEM_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)

add_library(test_main STATIC support/main.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2 inlay::mesh fmt::fmt)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_main PUBLIC CATCH_CONFIG_FAST_COMPILE)
target_compile_options(test_main PRIVATE -O0)

set(environment
  INLAY_SHARED=${PROJECT_SOURCE_DIR}/../shared INLAY_PROGRAM=${PROJECT_BINARY_DIR}/inlay
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_btl=self,vader
  PYTHONDONTWRITEBYTECODE=1)

# One program for each source folder. Its cases tagged [mpi] run again on three ranks.
foreach(folder ${inlay_modules})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_main inlay::${folder})
  target_include_directories(test_${folder} PRIVATE ${PROJECT_SOURCE_DIR}/${folder}/src)
  if(folder STREQUAL flow)  # Its test grids are refined and assembled.
    target_link_libraries(test_${folder} PRIVATE inlay::adapt)
  endif()
  if(TARGET inlay::geometry AND NOT folder STREQUAL mesh)
    target_link_libraries(test_${folder} PRIVATE inlay::geometry)
  endif()
  if(TARGET inlay::io AND NOT folder STREQUAL mesh)
    target_link_libraries(test_${folder} PRIVATE inlay::io)
  endif()
  inlay_compile_options(test_${folder})
  target_compile_options(test_${folder} PRIVATE -O1)
  add_test(NAME ${folder} COMMAND test_${folder})
  add_test(NAME ${folder}_three_ranks
    COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:test_${folder}> [mpi])
  set_tests_properties(${folder} ${folder}_three_ranks PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
endforeach()

# Tests that use the program as a user does.
file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ program_ name ${name})
  add_test(NAME ${name} COMMAND ${SYSTEM_PYTHON} ${script} -v)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
endforeach()

if(TARGET inlay_python)
  add_test(NAME python COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/python/test_package.py -v)
  add_test(NAME python_assemblers
    COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/python/test_assemblers.py -v)
  add_test(NAME python_three_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
    ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/python/test_ranks.py -v)
  set_tests_properties(python python_assemblers python_three_ranks PROPERTIES TIMEOUT 900
    ENVIRONMENT "${environment};PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/program")
  set(python_package INLAY_PYTHON=${Python3_EXECUTABLE} INLAY_PYTHON_DIR=${INLAY_PYTHON_DIR})
endif()

# Installs this build in a temporary folder, and builds and runs the examples against it.
if(INLAY_INSTALL)
  add_test(NAME installed COMMAND ${SYSTEM_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/install/test_installed.py -v)
  set_tests_properties(installed PROPERTIES
    ENVIRONMENT "${environment};INLAY_BUILD=${PROJECT_BINARY_DIR};${python_package}" TIMEOUT 900)
endif()
