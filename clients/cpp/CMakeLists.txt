sightline_library(sightline_client
  SOURCES client.cc connection.cc grid.cc ingest_session.cc reconnector.cc request_log.cc
  PUBLIC sightline_proto absl::status absl::statusor
  PRIVATE sightline_grpc sightline_net absl::str_format PkgConfig::ZSTD)
