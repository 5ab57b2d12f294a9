inlay_module(assembly PUBLIC inlay::mesh
  INSTALL assemble.hpp assembler.hpp bounds.hpp exchange.hpp inlay.f90 inlay.h motion.hpp options.hpp part.hpp
    part_assembler.hpp quality.hpp zones.hpp)
# The searches of parts gain from the loops over a cell's corners being unrolled.
target_compile_options(inlay_assembly PRIVATE $<$<CONFIG:Release>:-O3>)
