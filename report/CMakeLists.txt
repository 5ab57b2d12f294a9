inlay_module(report PUBLIC inlay::adapt PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(src/json.cpp PROPERTIES COMPILE_OPTIONS -Og SKIP_PRECOMPILE_HEADERS ON)

# The page's style and scripts become strings in the library.
file(READ src/web/page.css style)
foreach(name elements chart raster viewer loads gradient polar sections)
  file(READ src/web/${name}.js text)
  string(APPEND script "${text}")
endforeach()
file(GLOB assets src/web/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${assets})
configure_file(src/assets.cpp.in assets.cpp @ONLY)
target_sources(inlay_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
