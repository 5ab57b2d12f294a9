inlay_module(flow SIMD PUBLIC inlay::geometry inlay::linalg PRIVATE Eigen3::Eigen INSTALL settings.hpp solution.hpp solve.hpp)

# A compiler turns a kernel's tape into straight code only if it inlines all of the kernel, and may follow
# every store to the tape. Otherwise a product with the transposed Jacobian takes ten times as long.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(options --param=sccvn-max-alias-queries-per-access=100000 --param=dse-max-object-size=100000
    --param=dse-max-alias-queries-per-store=100000)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  set(options -mllvm=-inline-threshold=20000 -mllvm=-memdep-block-scan-limit=100000 -mllvm=-memssa-check-limit=10000
    -mllvm=-earlycse-mssa-optimization-cap=100000)
endif()
file(GLOB kernels src/physics/*.cpp src/rotation/frame_term.cpp)
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "${options}" SKIP_PRECOMPILE_HEADERS ON)
inlay_kernels(${kernels})
