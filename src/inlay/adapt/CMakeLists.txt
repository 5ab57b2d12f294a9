set(below)
foreach(folder mesh geometry io assembly flow solver_bridge)
  if(TARGET inlay::${folder})
    list(APPEND below inlay::${folder})
  endif()
endforeach()
inlay_folder(adapt PUBLIC ${below})

# A node on a connection must get the same bits from both sides.
set_source_files_properties(subdivision.cpp nested_nodes.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
