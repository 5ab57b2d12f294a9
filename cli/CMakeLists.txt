inlay_module(cli PUBLIC inlay::job PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
# Nothing here is hot, and the parsers' headers are slow to optimise.
target_compile_options(inlay_cli PRIVATE -Og)

file(GLOB commands CONFIGURE_DEPENDS src/*_command.cpp)
foreach(command ${commands})
  get_filename_component(function ${command} NAME_WE)
  string(APPEND declarations "Command ${function}();\n")
  string(APPEND calls "${function}(), ")
endforeach()
configure_file(src/command_list.cpp.in command_list.cpp @ONLY)
target_sources(inlay_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/command_list.cpp)

add_executable(inlay src/main.cpp)
target_link_libraries(inlay PRIVATE inlay::cli fmt::fmt MPI::MPI_CXX)
set_target_properties(inlay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
inlay_compile_options(inlay)
