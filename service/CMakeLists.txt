find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)
find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)

sightline_library(sightline_service
  SOURCES directory.cc feed.cc from_proto.cc inbox.cc ingest_driver.cc intake.cc log.cc metrics.cc
          outbox.cc perception_service.cc pose_intake.cc publication.cc response_packer.cc
          scan_queue.cc server.cc session.cc session_report.cc tile_ledger.cc to_proto.cc workers.cc
  PUBLIC absl::status absl::statusor
  PRIVATE sightline_engine sightline_grpc sightline_sensors ${GRPC_REFLECTION} PkgConfig::ZSTD
          prometheus-cpp::pull spdlog::spdlog TBB::tbb)
