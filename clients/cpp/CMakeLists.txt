sightline_library(sightline_client
  SOURCES client.cc grid.cc
  PUBLIC sightline_proto absl::status absl::statusor
  PRIVATE sightline_grpc absl::str_format PkgConfig::ZSTD)
