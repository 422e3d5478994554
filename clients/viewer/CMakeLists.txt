find_package(nlohmann_json REQUIRED)

file(GLOB page CONFIGURE_DEPENDS page/*.css page/*.html page/*.js page/*.svg)
add_custom_command(
  OUTPUT assets.cc
  COMMAND ${CMAKE_COMMAND} "-DFILES=${page}" -DOUTPUT=assets.cc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed_page.cmake
  DEPENDS ${page} embed_page.cmake
  VERBATIM)

sightline_library(sightline_viewer
  SOURCES assets.cc frame.cc json.cc request_guard.cc tab_stream.cc viewer.cc
  PUBLIC sightline_client
  PRIVATE sightline_http nlohmann_json::nlohmann_json)
