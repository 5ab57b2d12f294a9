inlay_module(adapt PUBLIC inlay::solver_bridge INSTALL cycle.hpp driver.hpp refinement.hpp settings.hpp study.hpp)

# A node on a connection must get the same bits from both sides.
set_source_files_properties(src/nodes/subdivision.cpp src/nodes/nested_nodes.cpp
  PROPERTIES COMPILE_OPTIONS -ffp-contract=off SKIP_PRECOMPILE_HEADERS ON)
