sightline_test(results_test
  SOURCES result_writer_test.cc
  LIBRARIES sightline_results sightline_test_support PkgConfig::ZSTD png)
