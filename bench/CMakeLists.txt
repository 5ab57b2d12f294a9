# bench/<folder>_<topic>.cpp becomes the program bench_<folder>_<topic>.
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  string(REGEX REPLACE "_.*" "" folder ${name})
  add_executable(bench_${name} ${source})
  target_link_libraries(bench_${name} PRIVATE inlay::${folder} inlay::geometry inlay::io fmt::fmt)
  inlay_compile_options(bench_${name})
endforeach()
