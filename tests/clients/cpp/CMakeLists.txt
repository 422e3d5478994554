sightline_test(client_test SOURCES grid_test.cc LIBRARIES sightline_client PkgConfig::ZSTD)
