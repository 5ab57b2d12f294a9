inlay_folder(assembly PUBLIC inlay::mesh)
# The searches of parts gain from the loops over a cell's corners being unrolled.
target_compile_options(inlay_assembly PRIVATE $<$<CONFIG:Release>:-O3>)
