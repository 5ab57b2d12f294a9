inlay_module(flow SIMD PUBLIC inlay::geometry inlay::linalg INSTALL settings.hpp solution.hpp solve.hpp)

# GCC turns a kernel's tape into straight code only if it may follow every store to it.
foreach(target inlay_flow inlay_flow_avx2)
  if(TARGET ${target} AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_compile_options(${target} PRIVATE --param=sccvn-max-alias-queries-per-access=100000
      --param=dse-max-object-size=100000 --param=dse-max-alias-queries-per-store=100000)
  endif()
endforeach()
