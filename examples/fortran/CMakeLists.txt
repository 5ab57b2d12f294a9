# A project of its own: cmake -S . -B build -DCMAKE_PREFIX_PATH=<where Inlay is installed>
cmake_minimum_required(VERSION 3.25)
project(triangles LANGUAGES Fortran CXX)

find_package(inlay 0.1 REQUIRED)
get_target_property(headers inlay::assembly INTERFACE_INCLUDE_DIRECTORIES)
find_file(INLAY_MODULE inlay/assembly/inlay.f90 PATHS ${headers} REQUIRED NO_DEFAULT_PATH)

add_executable(triangles ${INLAY_MODULE} triangles.f90)
target_link_libraries(triangles PRIVATE inlay::assembly)

enable_testing()
add_test(NAME triangles COMMAND triangles)
