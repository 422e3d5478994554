find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)

sightline_library(sightline_results
  SOURCES
    canvas.cc
    class_raster.cc
    formats.cc
    map_picture.cc
    map_recorder.cc
    result_writer.cc
    run_summary.cc
  PUBLIC sightline_client sightline_core
  PRIVATE nlohmann_json::nlohmann_json PNG::PNG)
