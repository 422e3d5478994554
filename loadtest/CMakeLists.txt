find_package(CURL REQUIRED)
find_package(nlohmann_json REQUIRED)

sightline_library(sightline_hostile_inputs SOURCES hostile/inputs.cc PUBLIC sightline_core sightline_proto)

sightline_library(sightline_load
  SOURCES hostile/hostile_client.cc lap.cc latency_histogram.cc packet_loop.cc planner.cc receiver_stats.cc report.cc
          report_format.cc server_probe.cc source_flags.cc trial.cc vehicle.cc
  PUBLIC sightline_cli
  PRIVATE sightline_grpc sightline_hostile_inputs sightline_recordings sightline_sensors sightline_simulator CURL::libcurl
          nlohmann_json::nlohmann_json)
# Runs once, and is slow to optimise.
set_source_files_properties(report_format.cc PROPERTIES COMPILE_OPTIONS -O0)

add_executable(sightline-load main.cc)
target_compile_options(sightline-load PRIVATE ${SIGHTLINE_WARNINGS})
target_link_libraries(sightline-load PRIVATE sightline_load sightline_cli_program)

add_subdirectory(bench)
add_subdirectory(network)
