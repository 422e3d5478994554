find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)
find_package(yaml-cpp REQUIRED)

sightline_library(sightline_service
  SOURCES
    ops/access.cc
    ops/alarm_clock.cc
    ops/snapshot_series.cc
    ops/config_file.cc
    ops/core_spreader.cc
    ops/limits.cc
    ops/log.cc
    ops/memory_budget.cc
    ops/metrics.cc
    ops/server_options.cc
    ops/stderr_writer.cc
    ops/workers.cc
    publish/directory.cc
    publish/feed.cc
    publish/large_results.cc
    publish/outbox.cc
    publish/own_corridors.cc
    publish/publication.cc
    publish/response_packer.cc
    publish/tile_ledger.cc
    publish/to_proto.cc
    rpc/bounded_parse.cc
    rpc/dispatcher.cc
    rpc/perception_service.cc
    rpc/reflection_service.cc
    server.cc
    session/backend.cc
    session/from_proto.cc
    session/inbox.cc
    session/ingest_call.cc
    session/input/intake.cc
    session/input/packet_format.cc
    session/input/pose_intake.cc
    session/input/pose_lag.cc
    session/result_header.cc
    session/input/scan_ages.cc
    session/input/scan_queue.cc
    session/input/sensor_intake.cc
    session/session.cc
    session/session_driver.cc
    session/session_memory.cc
    session/session_report.cc
    session/input/turn_order.cc
    session/vehicle_link.cc
  PUBLIC sightline_engine
  PRIVATE sightline_grpc sightline_http sightline_sensors sightline_compression
          nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::ZSTD prometheus-cpp::core
          spdlog::spdlog TBB::tbb yaml-cpp)
target_compile_definitions(sightline_service PRIVATE SIGHTLINE_VERSION="${PROJECT_VERSION}")
sightline_cold(ops/access.cc ops/config_file.cc ops/log.cc ops/metrics.cc ops/server_options.cc
               ops/snapshot_series.cc ops/stderr_writer.cc rpc/reflection_service.cc server.cc)
