find_package(OpenSSL REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)

sightline_library(sightline_net
  SOURCES address.cc credentials.cc settings_file.cc
  PUBLIC absl::status absl::statusor
  PRIVATE absl::strings OpenSSL::Crypto)

sightline_library(sightline_http
  SOURCES http_server.cc
  PUBLIC sightline_net
  PRIVATE PkgConfig::HTTPLIB)

sightline_cold(address.cc credentials.cc http_server.cc settings_file.cc)
