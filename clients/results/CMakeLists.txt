find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(ZLIB REQUIRED)

sightline_library(sightline_results
  SOURCES
    canvas.cc
    class_raster.cc
    formats.cc
    foxglove_messages.cc
    map_picture.cc
    map_recorder.cc
    mcap_recorder.cc
    mcap_writer.cc
    result_folder.cc
    result_writer.cc
    run_summary.cc
  PUBLIC sightline_client sightline_core
  PRIVATE sightline_foxglove nlohmann_json::nlohmann_json PkgConfig::ZSTD PNG::PNG ZLIB::ZLIB)

set(foxglove ${CMAKE_CURRENT_BINARY_DIR}/foxglove.pb.cc ${CMAKE_CURRENT_BINARY_DIR}/foxglove.pb.h)
add_custom_command(
  OUTPUT ${foxglove}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. foxglove.proto
  DEPENDS foxglove.proto)
add_custom_target(sightline_foxglove_sources DEPENDS ${foxglove})
add_dependencies(generated_sources sightline_foxglove_sources)

add_library(sightline_foxglove STATIC ${foxglove})
add_dependencies(sightline_foxglove sightline_foxglove_sources)
target_include_directories(sightline_foxglove SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(sightline_foxglove PUBLIC protobuf::libprotobuf)
target_compile_options(sightline_foxglove PRIVATE $<$<CONFIG:Release>:-O1>)
