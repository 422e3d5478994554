sightline_library(sightline_client
  SOURCES client.cc connection.cc grid.cc ingest_session.cc live_queue.cc mailbox.cc reconnector.cc
          request_compressor.cc request_log.cc rig.cc scan_splitter.cc subscriber.cc
          uplink_meter.cc
  PUBLIC sightline_proto absl::status absl::statusor
  PRIVATE sightline_compression sightline_grpc sightline_net sightline_rig absl::str_format
          PkgConfig::ZSTD)
