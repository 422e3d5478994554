find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)
find_package(yaml-cpp REQUIRED)
find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)

sightline_library(sightline_service
  SOURCES access.cc backend.cc census_series.cc config_file.cc core_spreader.cc directory.cc dispatcher.cc feed.cc
          from_proto.cc inbox.cc ingest_call.cc intake.cc limits.cc log.cc metrics.cc outbox.cc
          perception_service.cc pose_intake.cc publication.cc response_packer.cc scan_queue.cc
          server.cc server_options.cc session.cc session_driver.cc session_report.cc tile_ledger.cc
          to_proto.cc vehicle_link.cc workers.cc
  PUBLIC sightline_engine
  PRIVATE sightline_grpc sightline_http sightline_sensors ${GRPC_REFLECTION}
          nlohmann_json::nlohmann_json OpenSSL::Crypto PkgConfig::ZSTD prometheus-cpp::core
          spdlog::spdlog TBB::tbb yaml-cpp)
set_source_files_properties(metrics.cc server.cc PROPERTIES
  COMPILE_DEFINITIONS SIGHTLINE_VERSION="${PROJECT_VERSION}")
