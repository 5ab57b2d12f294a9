# Gives `target` the project's warnings and code generation flags.
function(inlay_compile_options target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wno-sign-compare -Wno-psabi -Wno-missing-field-initializers -fno-math-errno
    $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>
    $<$<CXX_COMPILER_ID:Clang>:-Wno-missing-braces>
    $<$<BOOL:${INLAY_WERROR}>:-Werror>
    $<$<BOOL:${INLAY_NATIVE}>:-march=native>)
endfunction()

# Marks sources whose local arrays must live in registers. Under the sanitizers, only their addresses are checked:
# the other checks would keep those arrays in memory, and make a solution thirty times slower.
function(inlay_kernels)
  if(INLAY_SANITIZE)
    set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS
      -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope)
    set_property(SOURCE ${ARGN} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()

# A portable build has shared libraries, so that the loader can choose the ones that suit the processor.
if(NOT INLAY_NATIVE)
  set(BUILD_SHARED_LIBS ON)
endif()
set(inlay_avx2_folder glibc-hwcaps/x86-64-v3)

# A library of the current module's sources. It sees its own src/, and the include/ of what it links.
function(inlay_library target)
  cmake_parse_arguments(LINK "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${target} ${sources})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE src)
  target_link_libraries(${target} PUBLIC ${LINK_PUBLIC} PRIVATE fmt::fmt ${LINK_PRIVATE})
  target_link_options(${target} PRIVATE LINKER:-Bsymbolic-functions LINKER:--no-undefined)
  set_target_properties(${target} PROPERTIES
    DEFINE_SYMBOL "" SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib INSTALL_RPATH $ORIGIN)
  inlay_compile_options(${target})
  # These save a quarter of the time. A strict build does without, since they would hide a missing include.
  # A source with options of its own must skip them: GCC would compile it with those of the headers.
  if(NOT INLAY_WERROR)
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <functional> <map> <memory> <numeric>
      <optional> <set> <span> <string> <unordered_map> <vector> <fmt/format.h>)
  endif()
endfunction()

# Makes the library inlay::<name> from the current folder, linked to the PUBLIC and PRIVATE libraries.
# INSTALL lists the headers that users get: the released ones, and those that they include.
# With SIMD, a portable build makes it a second time for AVX2; no vector may then cross into another library.
function(inlay_module name)
  cmake_parse_arguments(MODULE SIMD "" "PUBLIC;PRIVATE;INSTALL" ${ARGN})
  foreach(library ${MODULE_PUBLIC} ${MODULE_PRIVATE})
    if(library MATCHES "^inlay::" AND NOT TARGET ${library})
      message(FATAL_ERROR "The module ${name} cannot use ${library}, which is not below it.")
    endif()
  endforeach()
  set(links PUBLIC ${MODULE_PUBLIC} PRIVATE ${MODULE_PRIVATE})
  inlay_library(inlay_${name} ${links})
  add_library(inlay::${name} ALIAS inlay_${name})
  set_target_properties(inlay_${name} PROPERTIES EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY inlay_libraries inlay_${name})

  if(INLAY_INSTALL AND MODULE_INSTALL)
    list(TRANSFORM MODULE_INSTALL PREPEND include/inlay/${name}/)
    install(FILES ${MODULE_INSTALL} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/inlay/${name} COMPONENT development)
  endif()

  if(MODULE_SIMD AND NOT INLAY_NATIVE AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    inlay_library(inlay_${name}_avx2 ${links})
    target_compile_options(inlay_${name}_avx2 PRIVATE -march=x86-64-v3)
    set_target_properties(inlay_${name}_avx2 PROPERTIES
      OUTPUT_NAME inlay_${name} INSTALL_RPATH $ORIGIN/../..
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/${inlay_avx2_folder})
    add_dependencies(inlay_${name} inlay_${name}_avx2)
    set_property(GLOBAL APPEND PROPERTY inlay_avx2_libraries inlay_${name}_avx2)
  endif()
endfunction()
