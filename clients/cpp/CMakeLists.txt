sightline_library(sightline_client
  SOURCES grid.cc
  PUBLIC sightline_proto absl::status absl::statusor
  PRIVATE absl::str_format PkgConfig::ZSTD)
