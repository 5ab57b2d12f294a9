# Gives `target` the project's warnings and code generation flags.
function(inlay_compile_options target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wno-sign-compare -Wno-psabi -Wno-missing-field-initializers -fno-math-errno
    $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>
    $<$<BOOL:${INLAY_WERROR}>:-Werror>
    $<$<BOOL:${INLAY_NATIVE}>:-march=native>)
endfunction()

# Makes the library inlay::<name> from the sources in the current folder.
function(inlay_folder name)
  cmake_parse_arguments(LINK "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(inlay_${name} ${sources})
  add_library(inlay::${name} ALIAS inlay_${name})
  set_target_properties(inlay_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(inlay_${name} PUBLIC cxx_std_20)
  target_include_directories(inlay_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<INSTALL_INTERFACE:include>)
  target_link_libraries(inlay_${name} PUBLIC ${LINK_PUBLIC} PRIVATE fmt::fmt ${LINK_PRIVATE})
  inlay_compile_options(inlay_${name})
endfunction()
