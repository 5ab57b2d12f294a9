# A project of its own: cmake -S . -B build -DCMAKE_PREFIX_PATH=<where Inlay is installed>
cmake_minimum_required(VERSION 3.25)
project(moving_cylinder LANGUAGES C CXX)

find_package(inlay 0.1 REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(moving_cylinder moving_cylinder.c)
target_link_libraries(moving_cylinder PRIVATE inlay::assembly MPI::MPI_C m)

enable_testing()
add_test(NAME two_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:moving_cylinder>)
