sightline_test(dense_traffic_test
  SOURCES dense_traffic_test.cc
  LIBRARIES sightline_evaluation sightline_test_support)
