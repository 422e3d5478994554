find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

sightline_library(sightline_stop_signal SOURCES stop_signal.cc PUBLIC absl::status)

sightline_library(sightline_cli
  SOURCES
    commands/calibrate_command.cc
    commands/convert_command.cc
    commands/demo_command.cc
    commands/evaluate_command.cc
    commands/forward_command.cc
    commands/replay_command.cc
    commands/serve_command.cc
    commands/sessions_command.cc
    commands/simulate_command.cc
    commands/view_command.cc
    commands/watch_command.cc
    connection_flags.cc
    forward/live_rig.cc
    forward/live_sensors.cc
    forward/pose_stream.cc
    forward/sensor_watch.cc
    forward/udp_listener.cc
    forward/uplink.cc
    given_files.cc
    path_file.cc
    recording_flags.cc
    replay/pacer.cc
    replay/play.cc
    replay/playback.cc
    replay/progress.cc
    replay/run_summary.cc
    requests.cc
    text.cc
  PUBLIC sightline_client sightline_core sightline_stop_signal
  PRIVATE sightline_evaluation_files sightline_evaluation_report sightline_grpc sightline_net
          sightline_recordings sightline_results sightline_service sightline_simulator
          sightline_calibration_picture sightline_converter sightline_viewer
          nlohmann_json::nlohmann_json)
# The commands only join other libraries, which do the work on each point.
target_compile_options(sightline_cli PRIVATE $<$<CONFIG:Release>:-O1>)

sightline_library(sightline_cli_program
  SOURCES program.cc
  PUBLIC absl::status
  PRIVATE sightline_core sightline_stop_signal CLI11::CLI11)
target_compile_definitions(sightline_cli_program PRIVATE SIGHTLINE_VERSION="${PROJECT_VERSION}")
# The parser runs once, and optimising it takes half a minute.
target_compile_options(sightline_cli_program PRIVATE -O0)

add_executable(sightline main.cc)
target_compile_options(sightline PRIVATE ${SIGHTLINE_WARNINGS})
target_link_libraries(sightline PRIVATE sightline_cli sightline_cli_program)
