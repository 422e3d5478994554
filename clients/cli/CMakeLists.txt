find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

sightline_library(sightline_cli
  SOURCES connection_flags.cc convert_command.cc demo_command.cc evaluate_command.cc
          forward_command.cc pacer.cc play.cc playback.cc pose_stream.cc progress.cc
          recording_flags.cc replay_command.cc requests.cc run_summary.cc serve_command.cc
          sessions_command.cc simulate_command.cc stop_signal.cc text.cc udp_listener.cc uplink.cc
          view_command.cc watch_command.cc
  PUBLIC sightline_client sightline_core
  PRIVATE sightline_evaluation_files sightline_evaluation_report sightline_grpc sightline_net
          sightline_recordings sightline_results sightline_service sightline_simulator
          sightline_converter sightline_viewer nlohmann_json::nlohmann_json)

sightline_library(sightline_cli_program
  SOURCES program.cc
  PUBLIC absl::status
  PRIVATE sightline_core CLI11::CLI11)
target_compile_definitions(sightline_cli_program PRIVATE SIGHTLINE_VERSION="${PROJECT_VERSION}")
# The parser runs once, and optimising it takes half a minute.
target_compile_options(sightline_cli_program PRIVATE -O0)

add_executable(sightline main.cc)
target_compile_options(sightline PRIVATE ${SIGHTLINE_WARNINGS})
target_link_libraries(sightline PRIVATE sightline_cli sightline_cli_program)
