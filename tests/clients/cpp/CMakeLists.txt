sightline_test(client_test
  SOURCES grid_test.cc sensors_test.cc
  LIBRARIES sightline_client sightline_core sightline_scratch_folder PkgConfig::ZSTD)
