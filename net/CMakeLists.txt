find_package(OpenSSL REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)

sightline_library(sightline_net
  SOURCES address.cc credentials.cc settings_file.cc
  PUBLIC absl::status absl::statusor
  PRIVATE absl::strings OpenSSL::Crypto)

sightline_library(sightline_http
  SOURCES http_server.cc
  PUBLIC sightline_net
  PRIVATE PkgConfig::HTTPLIB)

sightline_library(sightline_rig
  SOURCES rig/rig.cc
  PUBLIC absl::status absl::statusor absl::strings
  PRIVATE sightline_net yaml-cpp)
sightline_cold(address.cc credentials.cc http_server.cc rig/rig.cc settings_file.cc)

sightline_library(sightline_compression
  SOURCES compression/cloud_codec.cc compression/packet_codec.cc compression/series.cc
  PUBLIC sightline_proto absl::status
  PRIVATE absl::strings PkgConfig::ZSTD)
# Its loops are short chains of dependent steps, which gain a sixth from unrolling.
target_compile_options(sightline_compression PRIVATE "$<$<CONFIG:Release>:-O3;-funroll-loops>")
